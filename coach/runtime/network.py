"""This machine's address on the network that a phone would be on."""

import re
from ipaddress import IPv4Address, IPv4Network

#: Adapters of containers, virtual machines and VPNs, by their names on Linux and macOS and their makers' on Windows.
_VIRTUAL = re.compile(
    r"^(docker|br-|bridge|veth|virbr|vmnet|vboxnet|lx[cd]br|cni|podman|flannel|u?tun|tap|wg|ppp|ipsec|zt|feth)"
    r"|virtual|vmware|hyper-v|vpn|tunnel|wireguard|tailscale|zerotier|anyconnect|hamachi|bluetooth|loopback",
    re.IGNORECASE,
)
_WIRELESS = re.compile(r"^(wl|en0$)|wi-?fi|wireless|wlan|802\.11", re.IGNORECASE)
#: Mesh VPNs give out these addresses, and containers mostly these.
_SHARED = IPv4Network("100.64.0.0/10")
_CONTAINERS = IPv4Network("172.16.0.0/12")


def own_address() -> str | None:
    """From the system's list of adapters, so nothing is sent anywhere. None if it is on no network."""
    import ifaddr

    doubts = {}
    for adapter in ifaddr.get_adapters():
        for ip in adapter.ips:
            address = IPv4Address(ip.ip) if isinstance(ip.ip, str) else None
            if address and not address.is_loopback and not address.is_link_local:
                doubts[str(address)] = _doubts(adapter.nice_name, address, ip.network_prefix)
    return min(doubts, key=doubts.__getitem__, default=None)


def _doubts(adapter: str, address: IPv4Address, prefix: int) -> tuple[bool, ...]:
    """The signs that no phone is on an adapter's network, the surest first."""
    return (
        bool(_VIRTUAL.search(adapter)),
        prefix == 32 or address in _SHARED,
        address.packed[-1] == 1,  # a machine is the first on a network that it has made itself
        not _WIRELESS.search(adapter),
        address in _CONTAINERS,
    )
