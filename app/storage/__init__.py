"""Kept logs, reports and jobs. All of it is in one database, so every change is whole or absent."""
