"""Files dropped in the inbox."""

import gzip
import json

import pytest

from tests import build
from tests.jobs.cloud import BAD, config, good
from tourwright.jobs import Address
from tourwright.wire.formats import Format
from tourwright.wire.write import write_message

TEXT = write_message(build.message(good()), Format.TEXT)


def test_a_request_is_answered_beside_it_in_its_own_format(cloud):
    cloud.put("inbox/a.json", good())
    cloud.put("inbox/deep/Mañana b.TXTPB", TEXT)
    cloud.put("inbox/c.json.gz", gzip.compress(json.dumps(good()).encode()))
    cloud.drain()
    assert sorted(build.order(cloud.get("inbox/a.response.json"))) == [0, 1]
    assert b'request_label: "good"' in cloud.get("inbox/deep/Mañana b.response.txtpb")
    assert cloud.get("inbox/c.response.json")["requestLabel"] == "good"
    assert (len(cloud.solves), len(cloud.files())) == (3, 6)


@pytest.mark.parametrize(
    ("name", "content", "blamed"),
    [
        ("a.json", BAD, "shipments[0].penalty_cost"),
        ("a.json", b'{\n"model": {\n"shipments": [}', "line 3"),
        ("a.txtpb", b"model {\n  shipmnets {}\n}", "shipmnets"),
        ("a.json", b"", "empty"),
    ],
)
def test_bad_input_is_answered_once(cloud, name, content, blamed):
    cloud.put(f"inbox/{name}", content)
    assert all(cloud.deliver(cloud.at(f"inbox/{name}")) for _ in range(2))
    error = cloud.get("inbox/a.error.json")["error"]
    assert (error["code"], error["status"]) == (400, "INVALID_ARGUMENT")
    assert blamed in error["message"].lower()
    assert cloud.calls.count(("write", cloud.at("inbox/a.error.json"))) == 1


def test_a_file_past_the_limit_is_refused(cloud):
    cloud.configure(max_bytes=100)
    cloud.put("inbox/a.json", good())
    cloud.drain()
    assert "TOURWRIGHT_MAX_BYTES" in cloud.get("inbox/a.error.json")["error"]["message"]


def test_a_link_is_answered_with_an_error(local, tmp_path):
    (tmp_path / "outside.json").write_text(json.dumps(good()))
    local.put("inbox/other.txt", b"")
    (local.store.root / local.store.home / "inbox/a.json").symlink_to(tmp_path / "outside.json")
    assert local.deliver(local.at("inbox/a.json"))
    assert local.get("inbox/a.error.json")["error"]["status"] == "PERMISSION_DENIED"


def test_each_upload_of_a_name_replaces_its_answer(cloud):
    for content, answer in [(good("1"), "response"), (BAD, "error"), (good("2"), "response"), (good("3"), "response")]:
        cloud.put("inbox/a.json", content)
        cloud.drain()
        assert set(cloud.files()) == {"inbox/a.json", f"inbox/a.{answer}.json"}
    assert cloud.get("inbox/a.response.json")["requestLabel"] == "3"


def test_nothing_else_starts_work(local):
    local.put("inbox/a.json", good())
    local.drain()
    others = "a.json inbox2/a.json inbox/b.csv inbox/.b.json inbox/~$b.json inbox/b.json~ inbox/.sync/b.json"
    for name in [*others.split(), "inbox/b.Response.json", "inbox/b.error.json"]:
        local.put(name, good())
    local.calls.clear()
    assert all(local.deliver(local.at(name)) for name in local.names - {"inbox/a.json"})
    assert local.calls == []


def test_the_prefix_is_a_setting(local):
    local.configure(inbox="plans/new")
    local.put("inbox/a.json", good())
    local.put("plans/new/a.json", good())
    local.drain()
    assert local.files() == ["inbox/a.json", "plans/new/a.json", "plans/new/a.response.json"]


def test_an_event_from_a_bucket_that_is_not_allowed_is_ignored(cloud):
    cloud.configure(buckets="ours")
    assert cloud.deliver(Address("theirs", "inbox/a.json"))
    assert cloud.calls == []


def test_a_uri_request_defaults_to_an_output_beside_its_input(cloud):
    cloud.put("data/monday.json", good())
    cloud.put("inbox/go.json", {"input": {"uri": cloud.uri("data/monday.json")}})
    cloud.drain()
    assert cloud.get("data/monday.response.json")["requestLabel"] == "good"
    assert cloud.get("inbox/go.response.json") == {"output": {"uri": cloud.uri("data/monday.response.json")}}


def test_an_output_in_the_inbox_starts_no_work(cloud):
    cloud.put("data/in.json", good())
    cloud.put("inbox/go.txtpb", b'input { uri: "%s" } output { uri: "plan.json" }' % cloud.uri("data/in.json").encode())
    cloud.drain()
    assert cloud.files("inbox/") == ["inbox/go.response.txtpb", "inbox/go.txtpb", "inbox/plan.json"]
    cloud.put("inbox/plan.json", good("a request after all"))
    cloud.drain()
    assert cloud.get("inbox/plan.response.json")["requestLabel"] == "a request after all"


@pytest.mark.parametrize("batch_first", [False, True])
def test_a_batch_of_relative_inputs_solves_each_once(cloud, batch_first):
    """The inputs lie in the inbox, so each is a dropped file as well."""
    cloud.put("inbox/week/mon.json", good("mon"))
    cloud.put("inbox/week/tue.json", good("tue"))
    cloud.put("inbox/all.json", {"modelConfigs": [config("week/mon.json"), config("./week/tue.json")]})
    cloud.drain(take=lambda events: events.pop() if batch_first else events.popleft())
    assert cloud.get("inbox/all.response.json") == {}
    assert cloud.get("inbox/week/tue.response.json")["requestLabel"] == "tue"
    assert sorted(label for label, _ in cloud.solves) == ["mon", "tue"]


def test_a_batch_names_its_bad_entries(cloud):
    cloud.put("data/a.json", good())
    cloud.put("data/b.json", BAD)
    configs = [config(cloud.uri(f"data/{name}.json")) for name in "abc"]
    cloud.put("inbox/all.json", {"model_configs": configs})
    cloud.drain()
    message = cloud.get("inbox/all.error.json")["error"]["message"]
    assert message.startswith(f"2 of 3 entries failed. model_configs[1] ({cloud.uri('data/b.json')}): ")
    assert "model_configs[2]" in message
    assert cloud.files("data/") == ["data/a.json", "data/a.response.json", "data/b.json"]


def test_files_that_name_each_other_end_in_errors(local):
    local.put("inbox/a.json", {"input": {"uri": "b.json"}})
    local.put("inbox/b.json", {"input": {"uri": "a.json"}})
    local.put("inbox/c.json", {"input": {"uri": "c.json"}})
    local.drain()
    assert all(local.get(f"inbox/{name}.error.json")["error"]["code"] == 400 for name in "abc")


@pytest.mark.parametrize("uri", ["../a.json", "/data/a.json", "file:a.json", "x/../../a.json"])
def test_a_relative_uri_stays_below_its_file(local, uri):
    local.put("inbox/go.json", {"input": {"uri": uri}})
    local.drain()
    assert local.get("inbox/go.error.json")["error"]["message"].startswith("input.uri: ")


def test_the_page_is_written_with_the_response_and_goes_with_it(cloud):
    cloud.configure(report_pages=True)
    cloud.put("inbox/a.json", build.request([build.delivery(1, label="a piano", load=9)], [build.vehicle(capacity=1)]))
    cloud.drain()
    assert b"a piano" in cloud.get("inbox/a.report.html")
    cloud.put("inbox/a.json", BAD)
    cloud.drain()
    assert cloud.files() == ["inbox/a.error.json", "inbox/a.json"]
