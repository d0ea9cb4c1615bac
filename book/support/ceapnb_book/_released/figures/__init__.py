"""Drawing code that released notebooks import. Today's chapters draw their own figures."""
