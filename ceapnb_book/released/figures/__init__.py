"""The book's drawing code: a module for each chapter, and `common` for what they share."""
