package xot

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/x25/circuit"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// PVCFacts is what a session knows of a permanent circuit, for package diagnose.
// Any other circuit reports circuit.Facts.
type PVCFacts struct {
	circuit.Facts
	PVC PVC
}

func (s *session) Status() proto.Status {
	facts := s.circuit.Facts(s.flow)
	status := s.circuit.Status(&facts)
	status.Protocol = "xot"
	if s.pvc != nil {
		s.pvc.amend(&status, &facts)
	}
	return status
}

// amend puts the PVC's set-up in the place of a call's.
func (p *pvcState) amend(status *proto.Status, facts *circuit.Facts) {
	layer := &status.Layers[0]
	layer.Own = &PVCFacts{Facts: *facts, PVC: p.PVC}
	layer.Setup = proto.Setup{
		By:       record.Client,
		Asked:    p.Request().At,
		Answered: p.Answer().At,
		Refused:  p.Refused(),
		Target:   p.Responder.String(),
	}
	switch {
	case p.Accepted():
	case p.Refused():
		status.Phase = proto.Requested
		status.Outcome = record.Refused
		status.By = record.Server
	case p.answerMissed:
		status.Phase = proto.Joined
		layer.Setup.AnswerLost = true
	default:
		status.Phase = proto.Requested
	}
}

func (s *session) Describe(out *proto.Out) {
	if s.pvc != nil {
		s.circuit.DescribePVC(out, s.pvc.Initiator.String(), s.pvc.Responder.String())
	} else {
		s.circuit.Describe(out)
	}
}
