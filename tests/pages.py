"""Reading a page that Streamlit's AppTest has run."""

import html
import json
import re

from ringcode_dashboard.pages.link import packed, unpacked


def words(page):
    assert not page.exception
    texts = [element.proto.body for element in page.get("html") if not element.proto.unsafe_allow_javascript]
    return "\n".join(
        texts + [element.value for kind in (page.text, page.info, page.warning, page.error) for element in kind]
    )


def link_of(page):
    return {name: value if isinstance(value, str) else value[0] for name, value in page.query_params.items()}


def as_link(instance):
    return packed(json.dumps(instance.to_dict()))


def said(page):
    """The same as a reader sees it, without the tags."""
    return html.unescape(re.sub(r"<[^>]+>", " ", words(page)))


def codes(page):
    """The blocks of text that are there to be copied."""
    blocks = re.findall("<pre>(.*?)</pre>", words(page), re.DOTALL)
    return [html.unescape(re.sub("</?span>", "", block)) for block in blocks]


def control(page, label):
    kinds = (page.selectbox, page.multiselect, page.text_input, page.number_input, page.checkbox, page.button)
    return next(one for kind in (*kinds, page.segmented_control) for one in kind if one.label == label)


def text(page):
    return " ".join(said(page).split())


def buttons(page):
    return [button.label for button in page.button]


def ring_of(page):
    """The Planner's ring, as its link holds it."""
    return json.loads(unpacked(link_of(page)["instance"]))


def uploaded(page, name, content, which=0):
    return (
        page.file_uploader[which]
        .set_value((name, content if isinstance(content, bytes) else content.encode(), "text/plain"))
        .run()
    )


def from_file(visit, name, content):
    return uploaded(control(visit("planner", effort=0.05), "Start from").set_value("upload").run(), name, content)
