"""Rebuilds each event with the classes that OpenLineage generates from its spec, and prints what they write.

They refuse a missing or unknown field, and a malformed id, time or URI. An event that they refuse is printed as text.
"""
import json
import sys

from openlineage.client import event_v2 as core
from openlineage.client import facet_v2 as spec
from openlineage.client.serde import Serde


def schema(fields, **rest):
    fields = [spec.schema_dataset.SchemaDatasetFacetFields(**field) for field in fields]
    return spec.schema_dataset.SchemaDatasetFacet(fields=fields, **rest)


def parent(run, job, root, **rest):
    kinds = spec.parent_run
    root = kinds.Root(run=kinds.RootRun(**root["run"]), job=kinds.RootJob(**root["job"]))
    return kinds.ParentRunFacet(run=kinds.Run(**run), job=kinds.Job(**job), root=root, **rest)


def run_tags(tags, **rest):
    return spec.tags_run.TagsRunFacet(tags=[spec.tags_run.TagsRunFacetFields(**tag) for tag in tags], **rest)


FACETS = {
    "schema": schema,
    "parent": parent,
    "tags": run_tags,
    "version": spec.dataset_version_dataset.DatasetVersionDatasetFacet,
    "errorMessage": spec.error_message_run.ErrorMessageRunFacet,
    "outputStatistics": spec.output_statistics_output_dataset.OutputStatisticsOutputDatasetFacet,
}


def facet(name, _producer, _schemaURL, **fields):
    built = FACETS[name](producer=_producer, **fields)
    # A later revision of a facet only adds optional fields, so ours may name an earlier one.
    if built._schemaURL.split("/")[-3:] != _schemaURL.split("/")[-3:]:
        raise ValueError(f"{name} names the wrong schema: {_schemaURL}")
    built._schemaURL = _schemaURL
    return built


def part(kind, fields):
    facets = {key: value for key, value in fields.items() if key.lower().endswith("facets")}
    built = {key: {name: facet(name, **body) for name, body in value.items()} for key, value in facets.items()}
    return kind(**{**fields, **built})


def rebuild(eventType, run, job, inputs, outputs, schemaURL, **rest):
    event = core.RunEvent(
        eventType=core.RunState(eventType),
        run=part(core.Run, run),
        job=part(core.Job, job),
        inputs=[part(core.InputDataset, dataset) for dataset in inputs],
        outputs=[part(core.OutputDataset, dataset) for dataset in outputs],
        **rest,
    )
    return json.loads(Serde.to_json(event))


def checked(event):
    try:
        return rebuild(**event)
    except (TypeError, ValueError) as error:
        return str(error)


print(json.dumps([checked(event) for event in json.loads(sys.argv[1])]))
