"""Two plans side by side."""

from pam_ui.comparison import comparison
from pam_ui.navigation import open_page

comparison(open_page())
