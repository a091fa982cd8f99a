"""An IPython extension for the build's kernels, which keeps their shutdown off the terminal."""

import logging

import zmq


def load_ipython_extension(_: object) -> None:
    logging.getLogger("tornado.general").addFilter(_is_news)


def _is_news(record: logging.LogRecord) -> bool:
    """A kernel that is stopping may answer on a socket that it has just closed."""
    error = record.exc_info[1] if record.exc_info else None
    return not (isinstance(error, zmq.ZMQError) and error.errno == zmq.ENOTSOCK)
