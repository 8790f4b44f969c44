"""The method `auto` of parts and of users' own functions: a global search with a local polish."""
