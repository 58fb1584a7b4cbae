"""The admin site."""

from unfold.sites import UnfoldAdminSite

site = UnfoldAdminSite(name="admin")
