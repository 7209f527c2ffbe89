"""The process that reads reports: requests on standard input, and replies on standard output."""

import gc
import io
import os
import pickle

from pensionlens.core.codes import annual_reports as codes
from pensionlens.sources.reports.extract import read_report
from pensionlens.sources.reports.found import Report


def serve() -> None:
    """A reply of None says that a scan is still being read."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that nothing which a library prints is taken for a reply

    def reply(report: Report | None = None) -> None:
        pickle.dump(report, replies)
        replies.flush()

    gc.set_threshold(100_000)  # a page is thousands of tuples, and no cycles
    requests = io.BufferedReader(io.FileIO(0))
    while requests.peek(1):
        data, all_years = pickle.load(requests)
        try:
            reply(read_report(data, all_years, reply))
        except Exception as error:  # one odd file must not stop the rest
            reply(Report.failed(codes.READER_FAILED(type=type(error).__name__, detail=str(error))))


if __name__ == "__main__":
    serve()
