"""Today's network in every state and health region."""

from pam_ui.navigation import open_page
from pam_ui.views.brazil import brazil_view

brazil_view(open_page())
