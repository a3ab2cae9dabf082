"""Working a run on this machine. The Celery workers are the other runner."""
