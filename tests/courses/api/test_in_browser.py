from playwright.sync_api import expect


def test_the_schemas_browser_loads_nothing_from_another_host_and_makes_a_call(live_server, page, web):
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    page.goto(f"{live_server.url}/api/v1/docs/")
    page.get_by_role("button", name="Authorize").click()
    page.get_by_role("textbox").fill(web.key)
    page.get_by_role("button", name="Apply credentials").click()
    page.locator(".btn-done").click()
    page.get_by_text("List the courses that this key reaches").click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text("Small web course")
    assert [url for url in asked if not url.startswith((live_server.url, "data:", "blob:"))] == []
