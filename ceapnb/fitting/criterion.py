"""Released notebooks import this name from here. It lives in `order.penalties`."""

from ceapnb.fitting.order.penalties import EVIDENCE

__all__ = ["EVIDENCE"]
