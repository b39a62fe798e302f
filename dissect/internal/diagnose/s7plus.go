package diagnose

import (
	"fmt"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/s7plus"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

type s7PlusLayer struct{ *s7plus.Facts }

func (l s7PlusLayer) setup(*Case) setupWords {
	if l.AsksForTLS {
		return setupWords{
			request: "the request to start TLS (InitSsl)",
			advice:  "Check that the CPU's firmware and project have secure PG/PC and HMI communication.",
			kind:    securityNegotiation,
		}
	}
	return setupWords{
		request: "the request for an S7comm-plus session (CreateObject)",
		advice:  "Check whether the CPU allows only secure PG/PC and HMI communication, and how many connections it has free.",
		kind:    associationRequest,
	}
}

func (l s7PlusLayer) story(c *Case) string {
	if l.InTLS {
		return "an S7comm-plus session that TLS hides"
	}
	story := c.storyOfAccess(l.Reads, l.Writes)
	if story == "" && l.Setup.Accepted() {
		return "an S7comm-plus set-up and no request"
	}
	return story
}

func (l s7PlusLayer) diagnose(c *Case) {
	if l.Setup.Refused {
		words := l.setup(c)
		c.add(record.Diagnosis{
			Cause:  setupCauses[words.kind],
			Text:   fmt.Sprintf("The %v refused %s (%s).", l.Setup.By.Peer(), words.request, l.SetupReason),
			Advice: words.advice,
			Frames: frames(l.Setup.Asked, l.Setup.Answered),
		})
	}
	failedHandshake(c, &l.TLS, l.Setup.Answered, l.Lost)
}

func (s7PlusLayer) advise(_ *Case, failure *proto.Failure) failureWords {
	switch failure.Code {
	case s7plus.NoSuchObject, s7plus.WrongCRC, s7plus.NoSuchLID:
		return failureWords{advice: "Compile and download the HMI's project again, so that its tags fit the program in the CPU."}
	default:
		return failureWords{advice: "Check the CPU's protection level and the client's password, then the CPU's diagnostic buffer."}
	}
}
