"""Celery workers and the weekly scheduler."""
