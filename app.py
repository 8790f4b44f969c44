"""The browser app: `streamlit run app.py`, or `loadpath app`."""

from loadpath.app_pages.navigation import show

show()
