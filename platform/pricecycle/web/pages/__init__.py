"""The pages. The server draws them, and a form works with or without the script."""

from fastapi import APIRouter, Depends

from pricecycle.web.pages import data, decisions, experiments, home, review, rules, sessions, setup
from pricecycle.web.pages.visits import check_form_token

router = APIRouter(include_in_schema=False, dependencies=[Depends(check_form_token)])
for _part in (sessions, home, data, review, decisions, rules, experiments, setup):
    router.include_router(_part.router)
