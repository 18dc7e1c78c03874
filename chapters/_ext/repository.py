"""Show the repository, Binder and Colab buttons once `_config.yml` names one."""

import re
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError

COLAB = "https://colab.research.google.com"
# Colab opens notebooks from GitHub only, shows no MyST and lacks mortlib. So the
# workflow puts the site's downloadable notebooks on this branch.
COLAB_BRANCH = "colab"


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
    on_github = url.startswith("https://github.com/")
    options.update(
        repository_url=url,
        use_repository_button=True,
        # The theme knows how to open an issue on GitHub only.
        use_issues_button=on_github,
    )
    options["launch_buttons"].update(
        binderhub_url="https://mybinder.org",
        notebook_interface="jupyterlab",
        colab_url=COLAB if on_github else "",
    )


def aim_colab(
    app: Sphinx, pagename: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    for menu in context.get("header_buttons", []):
        for button in menu.get("buttons", []):
            if button.get("url", "").startswith(COLAB):
                url = app.config.html_theme_options["repository_url"]
                name = url.removeprefix("https://github.com/")
                path = f"{name}/blob/{COLAB_BRANCH}/{pagename}.ipynb"
                button["url"] = f"{COLAB}/github/{path}"


def setup(app: Sphinx) -> None:
    app.connect("config-inited", add_buttons)
    app.connect("html-page-context", aim_colab, priority=900)
