package diagnose

import (
	"fmt"

	"github.com/tpktdump/tpktdump/dissect/internal/x25/xot"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

func (x x25Circuit) pvcSetupWords() setupWords {
	words := setupWords{
		request: "the set-up of " + x.pvc.Responder.String(),
		advice:  fmt.Sprintf("Check that the server has this PVC, and that it points back to %s at the client's address.", x.pvc.Initiator),
	}
	if x.pvc.Collided {
		words.advice = "The server was setting up the same PVC at that moment, so see how its connection went."
	}
	return words
}

// refusedPVC: the responder's set-up has a status that is no yes.
func (x x25Circuit) refusedPVC(c *Case) {
	pvc := x.pvc
	if !pvc.Refused() {
		x.mismatchedPVC(c)
		return
	}
	answer := pvc.Answer()
	text := fmt.Sprintf("The server refused the set-up of %s (%s)", pvc.Responder, pvcStatusInWords(answer.Status))
	if pvc.Attempts >= xot.FastAttempts {
		text += fmt.Sprintf(", and the client has tried %d times in %s", pvc.Attempts, span(pvc.Request().At.Time-pvc.FirstAttempt.Time))
	}
	text += "."
	if pvc.Mismatched() {
		text += fmt.Sprintf(" The client has %s.", pvcValuesInWords(pvc.Request().Values))
	}
	c.add(record.Diagnosis{
		Cause:  cause.SetupRefused,
		Text:   text,
		Advice: pvcRefusalAdvice(pvc),
		Frames: frames(pvc.Request().At, answer.At),
	})
}

// mismatchedPVC: values that are not complementary were accepted, as a responder with
// flow control of its own may do. So only trouble shows that they matter.
func (x x25Circuit) mismatchedPVC(c *Case) {
	pvc := x.pvc
	troubled := x.Resets.Disruptive > 0 || x.windowsDiffer(c, record.Client) || x.windowsDiffer(c, record.Server)
	if !pvc.Mismatched() || !troubled {
		return
	}
	c.add(record.Diagnosis{
		Cause: cause.Mismatch,
		Text: fmt.Sprintf("The PVC came up with flow control values that do not fit: the client has %s.%s",
			pvcValuesInWords(pvc.Request().Values), x.aftermath(c, pvc.Answer().At)),
		Advice: pvcValuesAdvice(pvc),
		Frames: frames(pvc.Request().At, pvc.Answer().At, x.Resets.First.At),
	})
}

func pvcStatusInWords(status xot.Status) string {
	text := fmt.Sprintf("status %#02x", byte(status))
	if status.Name() == "" {
		return text
	}
	return text + ", " + status.Name()
}

func pvcValuesInWords(values xot.FlowValues) string {
	return fmt.Sprintf("window %s, and packet size %s",
		pvcInAndOut(fmt.Sprint(values.In.Window), fmt.Sprint(values.Out.Window)),
		pvcInAndOut(values.In.SizeText(), values.Out.SizeText()))
}

func pvcInAndOut(in, out string) string {
	if in == out {
		return in + " both ways"
	}
	return in + " in and " + out + " out"
}

func pvcValuesAdvice(pvc *xot.PVC) string {
	return fmt.Sprintf("To fit the server, give the client's PVC %s.", pvcValuesInWords(pvc.Answer().Values.Mirrored()))
}

func pvcRefusalAdvice(pvc *xot.PVC) string {
	status := pvc.Answer().Status
	switch {
	case status == xot.StatusNoInterface, status == xot.StatusNotX25:
		return fmt.Sprintf("Check the interface name %q in the client's PVC configuration.", pvc.Responder.Interface)
	case status == xot.StatusInterfaceDown:
		return fmt.Sprintf("Check the X.25 line on the server's interface %s.", pvc.Responder.Interface)
	case status == xot.StatusNoPVC:
		return fmt.Sprintf("Check that the server has a PVC on channel %d of that interface.", pvc.Responder.LCN)
	case status == xot.StatusConfigMismatch:
		return fmt.Sprintf("Check that the server's PVC points back to %s, and is not connected already.", pvc.Initiator)
	case status == xot.StatusFlowMismatch && pvc.Mismatched():
		return pvcValuesAdvice(pvc)
	case status == xot.StatusFlowMismatch:
		return "Make each end's incoming window and packet size equal to the other's outgoing ones."
	case status == xot.StatusFlowUnsupported && pvc.Request().Seen:
		return fmt.Sprintf("Choose smaller values than the client's %s; modulo 8 allows a window of 7.", pvcValuesInWords(pvc.Request().Values))
	case status == xot.StatusProtocolError:
		return "Check that the client sends a set-up of version 0x81 and status 0, first on the connection."
	case status.Internal():
		return "That status is the server's own state for this PVC: check there whether it is trying to connect to the client itself."
	}
	return "Look at the state of this PVC on the server."
}
