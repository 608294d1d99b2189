import http.client
import json

import lab_driver
import pytest

FIRST = "tutorials/00-start-here.ipynb"
LESSON = "tutorials/04-growth.ipynb"


@pytest.fixture(scope="module")
def started(browser, tmp_path_factory):
    with lab_driver.serve(browser, tmp_path_factory.mktemp("home")) as lab:
        yield lab
        assert lab.outside == []


@pytest.fixture
def lab(started):
    for workspace in started.folder.parent.glob("lab/workspaces/*"):
        workspace.unlink()
    return started


def request(lab, path, method="GET", body=None):
    connection = http.client.HTTPConnection(lab.base.removeprefix("http://"), timeout=60)
    connection.request(method, f"{path}?token={lab.token}", body)
    with connection.getresponse() as response:
        return response.status, response.getheader("Location", "").partition("?")[0]


def wait_for_tab(page, path):
    page.wait_for_function(
        "path => window.jupyterapp?.shell.currentWidget?.context?.path === path", arg=path
    )
    page.wait_for_selector(".jp-Notebook .jp-Cell:visible")


def tabs(page):
    return page.locator("#jp-main-dock-panel .lm-TabBar-tabLabel").all_inner_texts()


def test_a_new_student_gets_the_first_page_and_a_returning_one_her_tabs(lab):
    with lab.visit("/lab") as page:
        asked = []
        page.on("request", lambda request: asked.append(request.url))
        wait_for_tab(page, FIRST)
        page.wait_for_timeout(2000)  # for anything that might pop up
        assert page.locator(".jp-Dialog, .Toastify__toast").count() == 0
        assert [url for url in asked if "/api/news" in url or "/api/update" in url] == []

        book = lab_driver.Notebook(page, lab.folder / FIRST)
        page.evaluate("window.jupyterapp.shell.currentWidget.dispose()")  # closes without asking
        with page.expect_response(
            lambda response: (
                "/api/workspaces/" in response.url
                and f'"current":"notebook:{LESSON}"' in (response.request.post_data or "")
            )
        ):
            book.command("docmanager:open", path=LESSON)
    with lab.visit("/") as page:
        wait_for_tab(page, LESSON)
        assert request(lab, "/lab") == (200, "")
        assert "00-start-here.ipynb" not in tabs(page)


def test_the_root_leads_to_the_first_page(lab):
    assert request(lab, "/") == (302, "/lab")
    assert request(lab, "/lab") == (302, f"/lab/tree/{FIRST}")


def test_tabs_of_another_folder_do_not_count(lab):
    tab = {"notebook:other.ipynb": {"data": {"path": "other.ipynb", "factory": "Notebook"}}}
    workspace = json.dumps({"data": tab, "metadata": {"id": "default"}})
    assert request(lab, "/lab/api/workspaces/default", "PUT", workspace) == (204, "")
    assert request(lab, "/lab") == (302, f"/lab/tree/{FIRST}")

    next(lab.folder.parent.glob("lab/workspaces/*")).write_text('{"cut sho')
    assert request(lab, "/lab") == (302, f"/lab/tree/{FIRST}")


def test_a_folder_without_the_course_opens(lab):
    away = (lab.folder / FIRST).rename(lab.folder / "away")
    try:
        with lab.visit("/lab") as page:
            page.wait_for_selector(".jp-Launcher")
            assert page.locator(".jp-Dialog").count() == 0
    finally:
        away.rename(lab.folder / FIRST)
