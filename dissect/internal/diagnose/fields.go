package diagnose

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/fields"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

var (
	flowRoot       = fields.Root()
	diagnosesField = flowRoot.List("diagnoses", "What is wrong, the deepest cause first")
	diagnosisField = diagnosesField.Object("", "One diagnosis")
	diagnosisParts = cause.DefineFields(diagnosisField)
)

// Catalogue returns the fields that the diagnosis adds to flows.
func Catalogue() proto.Catalogue { return proto.Catalogue{Flow: flowRoot.Children} }

// Describe adds the diagnoses to a flow record.
func Describe(out *proto.Out, diagnoses []record.Diagnosis) {
	if len(diagnoses) == 0 {
		return
	}
	out.Open(diagnosesField, nil)
	for i := range diagnoses {
		out.Open(diagnosisField, nil)
		diagnosisParts.Describe(&out.Builder, &diagnoses[i])
		out.Close()
	}
	out.Close()
}
