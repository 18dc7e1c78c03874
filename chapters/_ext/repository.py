"""Show the repository and Binder buttons once `_config.yml` names a repository."""

import re

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError


def add_buttons(app: Sphinx, config: Config) -> None:
    options = config.html_theme_options
    if not options.get("repository_url"):
        return
    url = options["repository_url"].rstrip("/").removesuffix(".git")
    if not re.fullmatch(r"https://(github|gitlab)\.com/[^/\s]+/[^/\s]+", url):
        raise ConfigError(
            f"repository.url in _config.yml is {url!r}. It must be empty, or "
            "https://github.com/OWNER/NAME, or the same on gitlab.com."
        )
    options.update(
        repository_url=url,
        use_repository_button=True,
        # The theme knows how to open an issue on GitHub only.
        use_issues_button=url.startswith("https://github.com/"),
    )
    options["launch_buttons"].update(
        binderhub_url="https://mybinder.org", notebook_interface="jupyterlab"
    )


def setup(app: Sphinx) -> None:
    app.connect("config-inited", add_buttons)
