"""New sites: add a station at a place, or rank places by the people that they would gain."""

from dvbcore.studies.sites.options import SiteOptions
from dvbcore.studies.sites.result import NewSite, NewSites
from dvbcore.studies.sites.run import add_site, suggest_sites

__all__ = ["NewSite", "NewSites", "SiteOptions", "add_site", "suggest_sites"]
