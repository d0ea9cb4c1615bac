"""The library's messages name its arguments. On the command line they must name flags."""

import re

_NAMES = "start|stop|band|bandwidth|order|sigma|noise|grid|seed|region|dt|columns|channel|method"
_VERBS = r"\bgive|\bneed|\bleave out|\bor|\blower|;"
_KINDS = "narrow|narrower|wider|later"
_REWORDINGS = {
    r"\w+=(?:'[^']*'|\"[^\"]*\"|\S+) \((--[\w-]+ (?:\"[^\"]*\"|[^\s)]+))\)": r"\1",
    r"\bmethod='(\w+)'": r"--method \1",
    r"pass data\.T": "give --time-axis 0",
    r"table\(all_rows=True\)": "--all",
    r"No dt was given, or dt = 1": "No dt was given (--dt)",
    r"\btry decays_only\b": "try --decays-only",
    r"\buse fit\b": "use ceapnb fit",
    rf"({_VERBS}) (?:the |an? )?((?:{_KINDS}) )?({_NAMES})\b(?! =)": r"\1 \2--\3",
    rf"(^|: )({_NAMES})(?=,| must| is | names| \d)": r"\1--\2",
}


def in_flags(message: str) -> str:
    for pattern, replacement in _REWORDINGS.items():
        message = re.sub(pattern, replacement, message)
    return message
