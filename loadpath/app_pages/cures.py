"""A message that names a flag of the command line, reworded to name what does the same in the app."""

import re

#: Applied in order, so a whole sentence comes before the flag in it.
_WORDINGS = (
    (r"Give --demand MW .* to the case\.", "Set a demand, or upload a profile."),
    (r"commitment is on \(--commit\)", "you turn on “Units may be switched off”"),
    (r"commitment \(--commit\)", "“Units may be switched off”"),
    (r"use --network dc", "set Network to “DC power flow”"),
    (r"Use --network dc", "Set Network to “DC power flow”"),
    (r"or --network dc", "or set Network to “DC power flow”"),
    (r"leave the network out with --network none", "set Network to “Ignore the network”"),
    (r"--network (ac|dc)", "Network"),
    (r"with --periods FIRST:LAST", "under Periods, as in 1:24"),
    (r"--periods", "Periods"),
    (r"the solver auto\b", "the recommended method"),
    (r", or name the decimal mark: --set .*", "."),
    (r"; `loadpath export \w+ FOLDER` writes", "; an example's “Case as a workbook” is"),
    (r" Add it, rename a header, or name one with --column \S+=HEADER\.", ""),
    (r"add --column p_min=$", "leave p_min empty and go on."),
    (r"--column fuel_price= ", "fuel_price empty "),
    (r'--column "(\w+)=(#\d+)"', r"\2 as \1"),
    (r'--column (\w+)="([^"]*)"', r"“\2” as \1"),
    (r"--column (\w+)=(\w+)", r"“\2” as \1"),
    (r" with --column,", ","),
    (r"([Cc]hoose) with (?=[“#]|fuel_price)", r"\1 "),
    (r"add (?=“[^”]*” as )", "choose "),
)


def in_app_words(message: str) -> str:
    if any(sign in message for sign in ("--", "`loadpath ", "solver auto")):
        for flag, words in _WORDINGS:
            message = re.sub(flag, words, message, flags=re.MULTILINE)
    return message
