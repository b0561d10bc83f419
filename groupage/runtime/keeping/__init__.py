"""Planning that starts from an earlier plan, and changes as little of it as it can."""
