package osi_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/osi"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/payloadtest"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

var (
	ber, number, unit = traffic.BER, traffic.BERInt, traffic.SessionUnit

	x400    = traffic.Hex("56000106")
	x500    = traffic.Hex("550301")
	connect = traffic.OSIConnect(traffic.MMSContext, "", traffic.MMSInitiate(false))
	accept  = traffic.OSIAccept(traffic.MMSContext, traffic.MMSInitiate(true))
)

func associated(t *testing.T) *payloadtest.Flow {
	f := payloadtest.New(t)
	f.Client(connect)
	f.Server(accept)
	return f
}

func factsOf(f *payloadtest.Flow) *osi.Facts { return f.Status().Layers[0].Own.(*osi.Facts) }

// fullConnect has both selectors, the AP title and the AE qualifier of both ends.
func fullConnect(credentials []byte) []byte {
	title := func(tag int, last byte) []byte { return ber(tag, ber(6, []byte{0x29, 1, last})) }
	aarq := ber(0x60, ber(0xa1, ber(6, traffic.MMSContext)),
		title(0xa2, 1), ber(0xa3, number(2, 12)), title(0xa6, 2), ber(0xa7, number(2, 23)), credentials)
	parameters := ber(0xa2, ber(0x81, []byte{0, 3}), ber(0x82, []byte{0, 4}), ber(0x61, ber(0x30, number(2, 1), ber(0xa0, aarq))))
	return unit(13, unit(51, []byte{5}), unit(52, []byte{6}), unit(193, ber(0x31, ber(0xa0, number(0x80, 1)), parameters)))
}

func TestWhatARequestAsksFor(t *testing.T) {
	for want, credentials := range map[osi.CredentialKind][]byte{
		osi.NoCredentials: nil,
		osi.Password:      ber(0xac, ber(0x80, []byte("sesame"))),
		osi.Certificate:   ber(0xac, ber(0xa2, []byte("sesame"))),
	} {
		f := payloadtest.New(t)
		f.Client(fullConnect(credentials))
		f.WantFields("session.called_selector=06", "session.calling_presentation_selector=0003",
			"acse.called_ap_title=1.1.1.1", "acse.calling_ae_qualifier=23")
		payloadtest.Equal(t, strings.Contains(f.Fields, "sesame"), false)
		payloadtest.Equal(t, *factsOf(f).Request, osi.Request{
			Called:      osi.Address{SessionSelector: "06", PresentationSelector: "0004", Title: "1.1.1.1", Qualifier: "12"},
			Calling:     osi.Address{SessionSelector: "05", PresentationSelector: "0003", Title: "1.1.1.2", Qualifier: "23"},
			Context:     "1.0.9506.2.3",
			Credentials: want,
		})

		f.Server(accept)
		payloadtest.Equal(t, factsOf(f).Request, nil)
	}
}

func reason(name, code string, topic osi.Topic) osi.Reason {
	return osi.Reason{Name: name, Code: code, Topic: topic}
}

var refusals = []struct {
	context, answer []byte
	want            osi.Reason
}{
	{traffic.MMSContext, traffic.Hex("0c03 320181"), reason("session selector unknown", "session reason 129", osi.SessionSelector)},
	{traffic.MMSContext, traffic.Hex("0c03 3201c8"), reason("an unknown reason", "session reason 200", osi.Unspecific)},
	{
		traffic.MMSContext, traffic.Hex("0c08 3206 02 3003 8a0103"),
		reason("presentation selector unknown", "presentation reason 3", osi.PresentationSelector),
	},
	{
		traffic.MMSContext, unit(12, unit(50, []byte{2}, ber(0x30, ber(0xa5, ber(0x30, number(0x80, 2), number(0x82, 1)))))),
		reason("abstract syntax not supported", "presentation context reason 1", osi.Context),
	},
	{
		traffic.MMSContext, traffic.OSIRefuse(traffic.MMSContext, 13, nil),
		reason("authentication failure", "ACSE diagnostic 13", osi.Credentials),
	},
	{
		traffic.MMSContext, traffic.OSIRefuse(traffic.MMSContext, 1, ber(0xaa, ber(0xa0, number(0x88, 1)))),
		reason("version-incompatible", "MMS error 8.1", osi.Version),
	},
	{
		traffic.MMSContext, traffic.OSIAccept(traffic.MMSContext, ber(0xaa, ber(0xa0, number(0x88, 7)))),
		reason("nesting-level-insufficient", "MMS error 8.7", osi.Limits),
	},
	{traffic.MMSContext, traffic.OSIAbort(), osi.Reason{}},
	{traffic.MMSContext, traffic.Hex("1903 110105"), reason("session protocol error", "transport disconnect 5", osi.Encoding)},
	{traffic.MMSContext, unit(25, unit(193, ber(0x30, number(0x80, 1)))), reason("unrecognized PPDU", "presentation abort reason 1", osi.Encoding)},
	{x400, traffic.OSIRefuse(x400, 2, nil), reason("application context not supported", "ACSE diagnostic 2", osi.Context)},
	{x400, traffic.OSIRefuse(x400, 1, ber(0xb2, number(2, 2))), reason("authentication error", "X.400 bind error 2", osi.Credentials)},
	{x400, traffic.OSIRefuse(x400, 1, ber(0xb2, number(0x80, 0))), reason("busy", "RTSE reason 0", osi.Busy)},
	{
		x500, traffic.OSIRefuse(x500, 1, ber(0xb2, ber(0x31, ber(0xa2, number(2, 2))))),
		reason("invalid credentials", "X.500 security problem 2", osi.Credentials),
	},
}

func TestARefusalHasTheMostSpecificReasonOfAnyLayer(t *testing.T) {
	for _, test := range refusals {
		f := payloadtest.New(t)
		f.Client(traffic.OSIConnect(test.context, "", nil))
		f.Server(test.answer)
		payloadtest.Equal(t, f.Finish(true).Outcome, record.Refused)
		payloadtest.Equal(t, factsOf(f).End.Reason, test.want)
		f.WantFindings("note mms.association_")
	}
}

func TestAnAbortKnowsWhatWasOwed(t *testing.T) {
	f := associated(t)
	f.Client(traffic.OSIData(traffic.MMSRead(1, "LD/A")))
	f.Server(traffic.OSIAbort())
	payloadtest.Equal(t, f.Finish(true).Outcome, record.Open)
	payloadtest.Equal(t, factsOf(f).End.Owed.Name, "read of LD/A")
	f.WantFindings("note mms.association_aborted: the server aborted the association")
}

var twoReads = [][]byte{traffic.MMSRead(1, "LD/A"), traffic.MMSRead(2, "LD/B")}

func dataWith(lists ...[]byte) []byte {
	return append(traffic.Hex("0100 0100"), ber(0x61, lists...)...)
}

func list(tag int, values ...[]byte) []byte { return ber(0x30, number(2, 3), ber(tag, values...)) }

func TestSeveralPresentationValues(t *testing.T) {
	for _, tsdu := range [][]byte{
		dataWith(list(0xa0, twoReads[0]), list(0xa0, twoReads[1])),
		dataWith(list(0x81, twoReads...)), // octet-aligned
	} {
		f := associated(t)
		payloadtest.Equal(t, f.Client(tsdu), "session data with 2 PDUs  MMS confirmed_request read LD/A")
		f.Server(traffic.OSIData(traffic.MMSReadResponse(2, traffic.MMSBool(true))))
		f.WantFields("mms.objects=LD/B", "mms.request_frame=3")
		f.WantFindings()
	}
}

// segments cuts the user data of a read in three.
func segments() [][]byte {
	const first, middle, last = 1, 0, 2
	data := ber(0x61, list(0xa0, twoReads[0]))
	segment := func(enclosure byte, part []byte) []byte {
		return slices.Concat(unit(1), unit(1, unit(25, []byte{enclosure})), part)
	}
	return [][]byte{segment(first, data[:12]), segment(middle, data[12:20]), segment(last, data[20:])}
}

func TestSegmentedUserDataIsJoined(t *testing.T) {
	f := associated(t)
	for range 2 {
		payloadtest.Equal(t, f.Client(segments()[0]), "session data")
		f.Server(traffic.OSIData(traffic.MMSInformation(traffic.MMSVariables("LD/X"), traffic.MMSBool(true))))
		payloadtest.Equal(t, f.Client(segments()[1]), "session data")
		payloadtest.Equal(t, f.Client(segments()[2]), "session data  MMS confirmed_request read LD/A")
	}
	f.WantFindings()
}

func TestSegmentsAroundALossAreNotJoined(t *testing.T) {
	f := associated(t)
	f.Client(segments()[0])
	f.Lost(record.Client)
	payloadtest.Equal(t, f.Client(segments()[2]), "session data")
	for _, segment := range segments() {
		f.Client(segment)
	}
	f.WantFields("mms.objects=LD/A")
	f.WantFindings()
}

func TestBareMMSHasItsInitiateForAnAssociation(t *testing.T) {
	f := payloadtest.New(t)
	f.Client(traffic.MMSInitiate(false))
	payloadtest.Equal(t, f.Status().Layers[0].Setup.Pending(), true)
	f.Server(ber(0xaa, ber(0xa0, number(0x83, 1))))
	payloadtest.Equal(t, factsOf(f).End.Reason, reason("memory-unavailable", "MMS error 3.1", osi.Busy))
}

func FuzzUpperLayers(f *testing.F) {
	dialogue := [][]byte{connect, accept, segments()[0], segments()[2], dataWith(list(0x81, twoReads...)), traffic.OSIAbort()}
	for _, test := range refusals {
		dialogue = append(dialogue, fullConnect(ber(0xac, ber(0x80, test.context))), test.answer)
	}
	payloadtest.Fuzz(f, payloadtest.TSDU, dialogue...)
}
