"""A sender that repeats its message twice, 3 units apart, then gives up."""

from decimal import Decimal

import oneclock


class Sender(oneclock.System):
    def reset(self) -> None:
        self.copies = 0  # of the message that waits for an ack
        self.timer = Decimal(0)

    def step(self, delay: Decimal, symbol: str) -> oneclock.Reply:
        if self.copies and delay >= self.timer:
            after, self.timer = self.timer, Decimal(3)
            self.copies = (self.copies + 1) % 4
            return oneclock.Timeout(after, "msg" if self.copies else "fail")
        self.timer -= delay
        if symbol == "send" and not self.copies:
            self.copies, self.timer = 1, Decimal(3)
            return "msg"
        if symbol == "ack" and self.copies:
            self.copies = 0
            return "done"
        return None


if __name__ == "__main__":
    oneclock.main(Sender, oneclock.Description(
        name="sender", inputs=["send", "ack"], max_delay=5, timeouts=True,
    ))
