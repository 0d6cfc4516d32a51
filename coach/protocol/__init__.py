"""What senders and servers agree on beside their messages: names, and topics on a broker."""
