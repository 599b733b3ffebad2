"""Two plans side by side."""

from pam_ui.navigation import open_page
from pam_ui.views.comparison import comparison

comparison(open_page())
