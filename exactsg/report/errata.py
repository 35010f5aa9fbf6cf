"""The page of errata to the source paper."""

from exactsg.paper.ledger import errata
from exactsg.report.document import MarkdownDocument


def errata_page() -> str:
    document = MarkdownDocument()
    document.heading(1, "Errata")
    document.prose(
        "These concern the manuscript of McAvoy, Allen and Nowak, Social goods dilemmas in "
        "heterogeneous societies, with its Supporting Information (SI). The command exactsg verify "
        "recomputes every witness and correction."
    )
    for finding in errata():
        document.heading(2, finding.place)
        document.bullets(
            [
                f"Printed: {finding.claim}",
                f"Witness: {finding.detail}",
                f"Right: {finding.correction}",
            ]
        )
    return document.render()
