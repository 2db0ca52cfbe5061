"""Uses the console as a planner does: by the names of its buttons and fields."""

import json
import re

from playwright.sync_api import expect

WAIT_MILLISECONDS = 90_000

TWO_INPUTS = """\
name,x1,x2,sense,rhs
cost,20±1,30±1,min,
c1,"(4.5, 5, 5.5)","(2.5, 3, 4)",>=,200±6
c2,4±1,7±0.5,>=,240±10
"""


class Console:
    def __init__(self, page, address):
        self.page, self.address = page, address
        self.errors, self.foreign_requests, self.requests = [], [], []
        self._allowed = []
        page.set_default_timeout(WAIT_MILLISECONDS)
        self._listeners = {
            "console": self._note_message,
            "pageerror": lambda error: self.errors.append(error.stack),
            "request": self._note_request,
        }
        for event, listener in self._listeners.items():
            page.on(event, listener)

    def leave(self):
        """Ends on a page that the next test cannot mistake for its own."""
        self.open("/nowhere")
        expect(
            self.page.get_by_role("heading", name=re.compile("Not found|Sign in"))
        ).to_be_visible()
        for event, listener in self._listeners.items():
            self.page.remove_listener(event, listener)

    def _note_message(self, message):
        allowed = any(part in message.text for part in self._allowed)
        if message.type == "error" and not allowed:
            self.errors.append(message.text)

    def _note_request(self, request):
        self.requests.append(request)
        if not request.url.removeprefix("blob:").startswith((f"{self.address}/", "data:")):
            self.foreign_requests.append(request.url)

    def allow_refusal(self, status):
        """The browser itself logs every refused request as an error."""
        self._allowed.append(f"responded with a status of {status}")

    def allow_outage(self):
        self._allowed.append("net::ERR_INTERNET_DISCONNECTED")

    def open(self, path="/"):
        self.page.goto(f"{self.address}/#{path}")

    def open_job(self, job):
        self.open(f"/jobs/{job['id']}")
        self.see_heading("What was found")

    def job(self, api):
        """The job on show, as the API has it."""
        self.page.wait_for_url(re.compile("#/jobs/"))
        return api.read("/v1/jobs/" + re.search(r"/jobs/(\w+)", self.page.url).group(1))

    def sent(self, path):
        """The body of the latest POST to an address with `path` in it."""
        posts = [one for one in self.requests if one.method == "POST" and path in one.url]
        return json.loads(posts[-1].post_data)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def link(self, name):
        return self.page.get_by_role("link", name=name, exact=True)

    def field(self, label, *groups):
        scope = self.page
        for group in groups:
            scope = scope.get_by_role("group", name=group, exact=True)
        return scope.get_by_label(label, exact=True)

    def card(self, title):
        return self.page.get_by_role("region", name=title, exact=True)

    def row(self, name, table="variables"):
        """The cells of a table's row, after its heading."""
        heading = self.page.get_by_role("rowheader", name=name, exact=True)
        rows = self.page.get_by_role("table", name=table, exact=True).get_by_role("row")
        return rows.filter(has=heading).get_by_role("cell")

    def chart(self, title):
        """Once it is drawn."""
        chart = self.page.get_by_role("img", name=f"Chart: {title}", exact=True)
        expect(chart.first.locator(".trace").first).to_be_attached()
        return chart

    def plotted(self, title):
        return self.chart(title).locator(".js-plotly-plot").evaluate("plot => plot.data")

    def see_heading(self, name):
        expect(self.page.get_by_role("heading", name=name, exact=True)).to_be_visible()

    def see_round(self, number):
        expect(self.link(f"Round {number}")).to_have_attribute("aria-current", "page")

    def upload(self, text, name="model.csv"):
        file = {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
        self.page.get_by_label("Upload a model").set_input_files(file)

    def start(self, text, method="alpha_sweep", name="model.csv"):
        self.open()
        self.upload(text, name)
        self.link("All methods and options").click()
        self.see_heading("What is uncertain?")
        self.page.get_by_role("radio", name=f" {method} ").check()

    def solve(self):
        self.button("Solve").click()
        self.see_heading("What was found")

    def solve_again(self, number):
        self.button("Solve again").click()
        self.see_round(number)

    def accept(self):
        self.button("Accept this plan").click()
        self.button("Accept").click()
        self.see_heading("Plan accepted")

    def download(self, kind):
        with self.page.expect_download() as started:
            self.button(f"Download as {kind}").click()
        return started.value

    def overflow(self):
        """How many pixels the page scrolls sideways."""
        return self.page.evaluate("document.documentElement.scrollWidth - innerWidth")
