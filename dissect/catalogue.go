package dissect

import (
	"cmp"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/internal/diagnose"
	"github.com/tpktdump/tpktdump/dissect/internal/iso/clnp"
	"github.com/tpktdump/tpktdump/dissect/internal/iso/cotp"
	"github.com/tpktdump/tpktdump/dissect/internal/iso/tpkt"
	"github.com/tpktdump/tpktdump/dissect/internal/payload"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/tcpfacts"
	"github.com/tpktdump/tpktdump/dissect/internal/x25/lapb"
	"github.com/tpktdump/tpktdump/dissect/internal/x25/xot"
	"github.com/tpktdump/tpktdump/dissect/internal/yellowbook"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/process"
	"github.com/tpktdump/tpktdump/internal/report"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// Catalogue returns the definitions of all fields and findings.
func Catalogue() record.Catalogue {
	all := proto.Join(
		tpkt.Catalogue(),
		lapb.Catalogue(),
		xot.Catalogue(),
		yellowbook.Catalogue(),
		clnp.Catalogue(),
		cotp.Catalogue(),
		payload.Catalogue(),
		diagnose.Catalogue(),
		tcpfacts.Catalogue(),
		proto.Catalogue{Rules: rules},
		proto.Catalogue{Rules: proto.MessageRules},
	)
	slices.SortFunc(all.Rules, func(a, b *record.Rule) int { return cmp.Compare(a.ID, b.ID) })
	return record.Catalogue{
		Fields: map[record.Kind][]*record.Field{
			record.PDU:     append(record.Envelope(record.PDU), all.PDU...),
			record.Finding: record.Envelope(record.Finding),
			record.Flow:    append(record.Envelope(record.Flow), all.Flow...),
			record.Summary: record.Envelope(record.Summary),

			record.ProcessValue: append(record.Envelope(record.ProcessValue), process.Fields()...),
			record.Problem:      append(record.Envelope(record.Problem), report.ProblemFields()...),
			record.Device:       append(record.Envelope(record.Device), report.DeviceFields()...),
		},
		Findings: all.Rules,
		Causes:   cause.All(),
	}
}
