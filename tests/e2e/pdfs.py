"""What Poppler sees in a PDF."""
import re

from programs import tool


def sides(path):
    """For each PDF page, its size and {word: (left, top, right, bottom)}."""
    tool("qpdf", "--check", path)
    found = []
    for page in tool("pdftotext", "-bbox", path, "-").split("<page ")[1:]:
        size = tuple(map(float, re.match(r'width="(.*?)" height="(.*?)"', page).groups()))
        boxes = re.findall(r'xMin="(.*?)" yMin="(.*?)" xMax="(.*?)" yMax="(.*?)">(.*?)<', page)
        found.append((size, {word: tuple(map(float, box)) for *box, word in boxes}))
    return found
