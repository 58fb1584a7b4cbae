"""The course file, learner file and plan in the OpenAPI schema. These are the models that read them."""

from typing import TYPE_CHECKING, Any

from pydantic import create_model

from sequencer.curriculum import parts, results
from sequencer.curriculum.fields.field_types import CodeType
from sequencer.formats.json_files.json_course import CourseFileModel
from sequencer.formats.json_files.learner_file import LearnerFileModel
from sequencer.formats.json_files.models import FileModel, annotation_of, model_fields, model_of
from sequencer.formats.json_files.plan_file import PlanModel

Code: Any = annotation_of(CodeType())

if TYPE_CHECKING:  # A type checker cannot subclass a model that is made at run time.
    LearnerKeys = FileModel
    ResultKeys = FileModel
    Plan = FileModel
else:
    LearnerKeys = LearnerFileModel
    ResultKeys = model_of(results.Result)
    Plan = PlanModel

CourseFile = CourseFileModel
Unit = model_of(parts.Unit)
Group = model_of(parts.Group)

# The bodies that write one unit or group. Its code is in the address.
UnitFields = create_model("UnitFields", __base__=FileModel, **model_fields(parts.Unit, all_optional=True))
GroupFields = create_model("GroupFields", __base__=FileModel, **model_fields(parts.Group, all_optional=True))
