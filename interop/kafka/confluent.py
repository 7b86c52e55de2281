"""Confluent's own serializers: confluent.py REGISTRY write, or confluent.py REGISTRY read JSON. Bytes are base64."""
import base64
import datetime
import decimal
import json
import sys

from confluent_kafka.schema_registry import Schema, SchemaReference, SchemaRegistryClient, header_schema_id_serializer
from confluent_kafka.schema_registry.avro import AvroDeserializer, AvroSerializer
from confluent_kafka.schema_registry.json_schema import JSONDeserializer, JSONSerializer
from confluent_kafka.serialization import MessageField, SerializationContext

client = SchemaRegistryClient({"url": sys.argv[1], "basic.auth.user.info": "key:secret"})
NAMES = {"subject.name.strategy.type": "TOPIC"}
PLACE = {"type": "record", "name": "Place", "namespace": "geo", "fields": [{"name": "zip", "type": "string"}]}
AVRO = {
    "type": "record",
    "name": "Ride",
    "namespace": "rides",
    "fields": [
        {"name": "rideId", "type": "long"},
        {"name": "city", "type": {"type": "enum", "name": "City", "symbols": ["FR", "DE"]}},
        {"name": "home", "type": ["null", "City"], "default": None},
        {"name": "distanceKm", "type": {"type": "bytes", "logicalType": "decimal", "precision": 6, "scale": 2}},
        {"name": "hour", "type": ["null", "int"]},
        {"name": "day", "type": {"type": "int", "logicalType": "date"}},
        {"name": "at", "type": ["null", {"type": "long", "logicalType": "timestamp-micros"}]},
        {"name": "stops", "type": {"type": "array", "items": "geo.Place"}},
        {"name": "fees", "type": {"type": "map", "values": "double"}},
    ],
}
JSON = {
    "title": "Ride",
    "type": "object",
    "properties": {"rideId": {"type": "integer"}, "city": {"$ref": "#/definitions/city"}, "hour": {"type": "integer"}},
    "definitions": {"city": {"enum": ["FR", "DE"]}},
}


def ride(at):
    return {
        "rideId": 2**53 + 1 + at,
        "city": ["FR", "DE"][at % 2],
        "home": [None, "DE"][at % 2],
        "distanceKm": decimal.Decimal(725 + 100 * at).scaleb(-2),
        "hour": None if at == 1 else at,
        "day": datetime.date(1969, 12, 30) + datetime.timedelta(at),
        "at": datetime.datetime(1969, 12, 31, 23, 59, 59, 250 + at, datetime.timezone.utc),
        "stops": [{"zip": "0123"}] * at,
        "fees": {"toll": -1.5},
    }


def plain(at):
    return {"rideId": 2**53 + 1 + at, "city": ["FR", "DE"][at % 2], "distanceKm": 7.25 + at, "hour": at}


def written(serializer, topic, record):
    context = SerializationContext(topic, MessageField.VALUE, [])
    value = serializer(record, context)
    return {"value": base64.b64encode(value).decode(), "headers": {k: base64.b64encode(v).decode() for k, v in context.headers}}


def write():
    client.register_schema("place", Schema(json.dumps(PLACE), "AVRO"))
    schema = Schema(json.dumps(AVRO), "AVRO", [SchemaReference("geo.Place", "place", 1)])
    avro = AvroSerializer(client, schema, conf=NAMES)
    by_header = AvroSerializer(client, schema, conf={**NAMES, "schema.id.serializer": header_schema_id_serializer})
    as_json = JSONSerializer(json.dumps(JSON), client, conf=NAMES)
    return {
        "avro": [written(by_header if at == 2 else avro, "avro", ride(at)) for at in range(3)],
        "json": [written(as_json, "json", plain(at)) for at in range(3)],
    }


def read(value):
    """The JSON deserializer checks a record against the schema that its frame names."""
    data = base64.b64decode(value)
    is_json = client.get_schema(int.from_bytes(data[1:5], "big")).schema_type == "JSON"
    reader = JSONDeserializer(None, schema_registry_client=client, conf=NAMES) if is_json else AvroDeserializer(client, conf=NAMES)
    record = reader(data, SerializationContext("out", MessageField.VALUE))
    return {name: item if isinstance(item, float) else repr(item) for name, item in record.items()}


if sys.argv[2] == "write":
    print(json.dumps(write()))
else:
    print(json.dumps({topic: [read(value) for value in values] for topic, values in json.loads(sys.argv[3]).items()}))
