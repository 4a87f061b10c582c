import re

from lognorm_peers import PEERS
from scripts import scoreboard
from tests.audit.records import faulty_run, make_record, make_run


def test_the_scoreboard_counts_each_tier_and_names_the_failures():
    page = scoreboard.render(make_record(make_run("right"), faulty_run()))
    assert "| faulty | 2.1 | 0 / 1 | 2 / 2 | 0 / 1 | – | 1 |" in page
    assert "| mle-2-parameter | 3 / 3 | 1 / 2 |" in page
    assert "although a local maximum exists | `data-1` |" in page


def test_the_published_scoreboard_has_every_peer_with_its_version():
    rows = re.findall(
        r"^\| (\w+) \| \d+\.\d+[^|]*\| \d+ / ", scoreboard.PAGE.read_text("utf-8"), re.M
    )
    assert rows == ["float64", *PEERS]
