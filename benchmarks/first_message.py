"""Run a `groupage` command until its agents send their first message, and end it there.

It is run as a script, with either release on the path. Both encode a content with `acl.encode`.
"""

import os
import sys

from groupage.ontology import acl

acl.encode = lambda _: os._exit(0)

if __name__ == "__main__":
    from groupage.cli.main import main

    try:
        main()
    finally:
        # Only a run that sent nothing gets here, and it must not pass for a quick one.
        sys.exit("No message was sent.")
