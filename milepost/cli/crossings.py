"""`milepost crossings`."""

from cyclopts import App

crossings = App(name="crossings")
