"""What a planner does with the report, in a real browser."""

from playwright.sync_api import expect
from support import brewing, shown
from support.pages import hover_over

ODD = brewing.ODD_ORDER


def lit(page):
    """The batches that are drawn at full strength."""
    traces = page.evaluate("charts.gantt.data.filter(t => t.type === 'bar' && t.opacity === 1)")
    texts = (text.split("</b>")[0] for trace in traces for text in trace["hovertext"])
    return {text.split(", batch ")[1] for text in texts if ", batch " in text}


def click_on(page, target):
    target.scroll_into_view_if_needed()
    box = target.bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def colour_of(page, label):
    bar = page.locator("#gantt .point", has_text=label).first
    return bar.locator("path").evaluate("path => path.style.fill")


def test_the_page_opens_with_the_orders_and_they_light_up_their_lots(open_report):
    page = open_report(*brewing.monday())
    expect(page.locator("h2").first).to_contain_text("2 of 4 orders on time")
    rows, remark = page.locator("#orders tbody tr"), page.locator("#lit")
    assert rows.nth(3).locator("td").all_text_contents() == [
        *(ODD, "on time", "Tue 2 Mar 12:00", "Tue 2 Mar 06:00"),
        *("10 kg Ale", "Pub: Swan", "2: w1, ale"),
    ]
    expect(page.locator("#figures")).to_contain_text("Tanks (2) occupied for 28%")
    assert page.locator("#hours .bottleneck td:first-child").all_text_contents() == ["T1", "T2"]

    rows.nth(3).click()
    expect(remark).to_contain_text(f"Order {ODD}, 10 kg Ale, on time: 2 batches.")
    assert lit(page) == {"w1", "ale"}
    rows.nth(3).click()
    assert len(lit(page)) == 5

    rows.first.focus()
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    expect(rows.nth(1)).to_have_attribute("aria-selected", "true")
    assert lit(page) == {"w2", "stout"}
    page.keyboard.press("Escape")
    assert len(lit(page)) == 5

    click_on(page, page.locator("#gantt .scatterlayer .point").last)  # the worst is drawn last
    expect(remark).to_contain_text("Order Big, 99 kg Stout, missed: no batch.")
    assert lit(page) == set()


def test_a_batch_lights_up_its_lot_and_colours_can_be_chosen(open_report):
    page = open_report(*brewing.monday())
    click_on(page, page.locator("#gantt .bartext", has_text="Ferment Stout"))
    expect(page.locator("#lit")).to_contain_text("The lot of batch stout: 2 batches.")
    assert lit(page) == {"w2", "stout"}
    expect(page.locator("#orders [aria-selected=true] .order")).to_have_text("Late")
    page.wait_for_timeout(350)  # or Plotly takes it for a double click
    click_on(page, page.locator("#gantt .bartext", has_text="Ferment Stout"))
    expect(page.locator("#lit")).to_contain_text("Click an order or a batch")

    colours = page.locator("#legend ul").first.locator("li")
    expect(colours).to_have_text(["Ale", "Stout"])
    assert colour_of(page, "Brew") == colour_of(page, "Ferment Ale")
    page.get_by_label("Colour by").select_option("Task")
    expect(colours).to_have_text(["Brew", "Ferment Ale", "Ferment Stout"])
    assert colour_of(page, "Brew") != colour_of(page, "Ferment Ale")
    page.get_by_label("Colour by").select_option("Order")
    expect(colours).to_have_text([ODD, "Late", "No order"])
    expect(page.locator("#gantt .bartext", has_text=ODD)).to_have_text(f"{ODD}10 kg")


def test_a_recycle_is_followed_once_round(open_report):
    problem, result = shown.reference("multi-24h-storage")
    page = open_report(problem, result)
    batches = result.schedule.batches
    first = min((b for b in batches if b.task == "Separation"), key=lambda batch: batch.start)
    page.evaluate("id => { charts.light({ batch: charts.data.lots.ids.indexOf(id) }); }", first.id)
    tasks = [batch.task for batch in batches if batch.id in lit(page)]
    assert (tasks.count("Separation"), len(set(tasks))) == (1, 5)


def test_a_replan_shows_what_has_changed_and_what_is_frozen(open_report):
    page = open_report(*brewing.replanned(), earlier=brewing.monday()[1])
    expect(page.locator("#changes p")).to_have_text("1 order later; 1 batch dropped, 2 moved.")
    expect(page.locator("#changes tr", has_text=ODD)).to_contain_text("18 h late")
    expect(page.locator("#figures")).to_contain_text("Cost of moves, not in the profit30.00")

    def drawn(name):
        return page.evaluate("name => charts.gantt.data.find(t => t.name === name)?.x", name)

    assert drawn("Moved from here") == [0, 4, 4, 0, 0, None, 4, 24, 24, 4, 4, None]
    assert drawn("Dropped")[:2] == [40, 44]
    page.get_by_label("Moved from here").uncheck()
    assert drawn("Moved from here") is None

    page.evaluate("show(4, 9)")
    expect(hover_over(page, "Brew")).to_contain_text("Frozen: kept as it was plannedFor Late")
    page.evaluate("show(23, 28)")
    expect(hover_over(page, "Brew")).to_contain_text("Released: it was frozen for Mon 1 Mar 06:00")

    open_report(*brewing.monday(), earlier=brewing.replanned()[1])
    assert drawn("Added") == [42]
