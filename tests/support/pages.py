"""Pointing at the report in a browser."""

PATIENCE = 120_000  # ms


def hover_over(page, label):
    text = page.locator("#gantt .bartext", has_text=label).first
    text.scroll_into_view_if_needed()
    box = text.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    return page.locator("#gantt .hovertext")
