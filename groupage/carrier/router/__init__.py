"""A carrier's own router, which plans the tours of its crewed vehicles without a message."""
