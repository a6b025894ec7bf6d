"""Errors in the shapes that Google's clients expect."""

from typing import Any

from google.protobuf import json_format
from google.rpc import code_pb2, error_details_pb2, status_pb2

from tourwright.errors import InvalidRequest, TourwrightError
from tourwright.validation.findings import spell
from tourwright.wire.messages import Message
from tourwright.wire.text import without_values

_LONGEST_REASON = 500
_HTTP_CODES = {
    "INVALID_ARGUMENT": 400,
    "FAILED_PRECONDITION": 400,
    "OUT_OF_RANGE": 400,
    "UNAUTHENTICATED": 401,
    "PERMISSION_DENIED": 403,
    "NOT_FOUND": 404,
    "ABORTED": 409,
    "ALREADY_EXISTS": 409,
    "RESOURCE_EXHAUSTED": 429,
    "CANCELLED": 499,
    "UNIMPLEMENTED": 501,
    "UNAVAILABLE": 503,
    "DEADLINE_EXCEEDED": 504,
}


def error_status(error: TourwrightError) -> Message:
    """A google.rpc.Status. The findings of an invalid request go in a BadRequest detail."""
    message = str(error).encode(errors="backslashreplace").decode()
    status = status_pb2.Status(code=code_pb2.Code.Value(error.status), message=message)
    if isinstance(error, InvalidRequest) and error.findings:
        detail = error_details_pb2.BadRequest()
        for finding in error.findings:
            field = spell(finding.paths[0]) if finding.paths else ""
            detail.field_violations.add(field=field, description=str(finding), reason=finding.code.name)
        status.details.add().Pack(detail)
    return status


def error_body(error: TourwrightError) -> tuple[int, dict[str, Any]]:
    """The HTTP status code, and the JSON body that goes with it."""
    code = _HTTP_CODES.get(error.status, 500)
    body = json_format.MessageToDict(error_status(error))
    return code, {"error": {**body, "code": code, "status": error.status}}


def logged_error(error: TourwrightError) -> dict[str, str]:
    """The fields of a log line about an error. They quote nothing of the request."""
    return {"status": error.status, "reason": without_values(str(error))[:_LONGEST_REASON]}
