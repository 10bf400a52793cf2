"""Why pip failed, from what it printed. Standard library only."""

import re

# The first that matches counts. Without a network pip also finds "no matching distribution", and it warns of
# a broken connection even where the next try succeeds.
_CAUSES = (
    (r"Errno 28\b|WinError 112\b", "The disk is full. Make room and try again."),
    (
        r"Long Path support|WinError 206\b",
        "A file's path is too long for Windows. Move this folder nearer to the top of the drive.",
    ),
    (
        r"Errno (13|30)\b|WinError (5|32)\b",
        "A file could not be written. Close DTM Planner, and check that you may write to this folder.",
    ),
    (
        r"CERTIFICATE_VERIFY_FAILED|ssl-verification-failed",
        "pip does not trust the package index's certificate. On a company network, set PIP_CERT to the "
        "company's certificate file.",
    ),
    (
        r"connection broken|(Connection|Proxy|Timeout)Error|connection-(failed|timeout)|incomplete-download",
        "pip could not reach the package index. Check the network and any proxy; only this step needs them.",
    ),
    (
        r"No matching distribution|ResolutionImpossible|requires a different Python",
        "The package index did not offer a library in the version needed, for this Python and system.",
    ),
)


def explain(output: str) -> str:
    cause = next((words for signs, words in _CAUSES if re.search(signs, output)), "")
    return f"The installation failed; pip's reason is above. {cause}".strip()
