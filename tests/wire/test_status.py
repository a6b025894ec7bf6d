"""Errors in Google's shapes."""

import grpc
import pytest
from google.api_core import exceptions
from google.rpc import error_details_pb2

from tourwright import errors
from tourwright.validation import Code, Finding
from tourwright.wire.status import error_body, error_status

FINDING = Finding(Code.SHIPMENT_ERROR, "is wrong", ((("shipments", 2), ("pickups", 0)),))


def test_findings_become_a_bad_request_detail():
    error = errors.InvalidRequest("no", [FINDING])
    detail = error_details_pb2.BadRequest()
    assert error_status(error).details[0].Unpack(detail)
    assert detail.field_violations[0].field == "shipments[2].pickups[0]"
    assert error_body(error)[1]["error"]["details"][0]["@type"] == "type.googleapis.com/google.rpc.BadRequest"


@pytest.mark.parametrize("kind", [kind for kind in vars(errors).values() if hasattr(kind, "status")])
def test_each_error_has_the_http_code_that_googles_client_gives_its_status(kind):
    code, body = error_body(kind("why"))
    assert body == {"error": {"code": code, "status": kind.status, "message": "why"}}
    assert exceptions.exception_class_for_grpc_status(grpc.StatusCode[kind.status]).code == code
