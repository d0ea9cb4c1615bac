"""Where the book lives on the web. The build knows this only if it is told."""

import re
from dataclasses import dataclass
from pathlib import PurePosixPath
from urllib.parse import quote

_WEB_ADDRESS = re.compile(r"https?://[\w.:-]+(/[\w.~%+/-]*)?")


@dataclass(frozen=True)
class Address:
    """The addresses of the repository and of the published pages. Either may be empty.

    A `file` below is a path from the top of the repository, such as "book/paper/primer.py".
    """

    repository: str = ""
    site: str = ""

    @classmethod
    def of(cls, repository: str, site: str) -> "Address":
        """Check two addresses as someone has typed them, and drop their needless endings."""
        for name, typed in (("repository", repository), ("site", site)):
            if typed and not _WEB_ADDRESS.fullmatch(typed):
                raise ValueError(
                    f"the {name} must be a plain web address, such as https://host/path, with "
                    "no user name, space or query in it"
                )
        return cls(repository.rstrip("/").removesuffix(".git"), site.rstrip("/"))

    def source(self, file: str) -> str:
        """Return the address at which a host such as GitHub or GitLab shows a file."""
        return f"{self.repository}/blob/HEAD/{file}"

    def binder(self, file: str) -> str:
        """Return the address at which Binder opens a notebook in JupyterLab."""
        repository = quote(self.repository, safe="")
        return f"https://mybinder.org/v2/git/{repository}/HEAD?urlpath=lab/tree/{file}"

    def page(self, file: str, heading: str = "") -> str:
        """Return the best address at which to read a file, or "" if we know of none."""
        if self.site:
            page = f"{self.site}/{PurePosixPath(file).with_suffix('.html')}"
            return f"{page}#{quote(heading)}" if heading else page
        if self.repository:
            return self.source(file)
        return ""
