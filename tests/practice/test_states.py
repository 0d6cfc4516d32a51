from coach.practice.following.states import Signs, next_state


def states_after(*signs):
    states = ["waiting"]
    for sign in signs:
        states.append(next_state(states[-1], sign))
    return states[1:]


def test_waiting_turns_into_lost_only_with_movement_and_never_back():
    nothing, in_vain = Signs(placed=False), Signs(placed=False, moving_in_vain=True)
    assert states_after(nothing, in_vain, nothing, Signs(placed=True), nothing) == [
        "waiting",
        "lost",
        "lost",
        "following",
        "lost",
    ]


def test_only_dancing_to_the_end_finishes_and_only_leaving_it_goes_on():
    resting = Signs(placed=True, resting=True, at_the_end=True)
    assert states_after(resting, resting._replace(arrived=True), resting, Signs(placed=True)) == [
        "paused",
        "finished",
        "finished",
        "following",
    ]
