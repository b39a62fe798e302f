package osi

import (
	"encoding/binary"
	"encoding/hex"
	"hash/maphash"
	"strconv"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/ber"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/pdu"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// Facts is what session, presentation and ACSE know of a flow.
type Facts struct {
	Application Application
	// Request is nil if it was not captured, and once it has been accepted.
	Request *Request
	// End is the refusal or the abort, if there was one.
	End *End
}

// Layer implements proto.Facts.
func (*Facts) Layer() string { return "OSI association" }

// CredentialKind says how a client proves who it is.
type CredentialKind uint8

// The kinds.
const (
	NoCredentials CredentialKind = iota
	Password
	Certificate // or anything else that is no string
)

// Request is what a client asks for.
type Request struct {
	Called, Calling Address
	Context         string
	Credentials     CredentialKind
}

// Address names one end, as people enter it. What the request leaves out is "".
type Address struct {
	SessionSelector, PresentationSelector string
	Title, Qualifier                      string
}

// End is a refusal or an abort.
type End struct {
	By      record.Side
	At      proto.Event
	IsAbort bool
	// ByProvider is set if a layer below the application aborted.
	ByProvider bool
	Reason     Reason
	// Owed is the oldest request that the aborting end had not answered, if any.
	Owed proto.Exchange
}

// maxAddressPart is how many octets of a selector or a title are kept. The standards allow selectors of 16.
const maxAddressPart = 32

func newAddress(sessionSelector, presentationSelector, title, qualifier []byte) Address {
	address := Address{
		SessionSelector:      hex.EncodeToString(cutPart(sessionSelector)),
		PresentationSelector: hex.EncodeToString(cutPart(presentationSelector)),
		Title:                oidText(title),
	}
	if n, ok := ber.Int(qualifier); ok {
		address.Qualifier = strconv.FormatInt(n, 10)
	}
	return address
}

func cutPart(octets []byte) []byte { return octets[:min(len(octets), maxAddressPart)] }

func oidText(content []byte) string { return string(ber.AppendOID(nil, cutPart(content))) }

var digestSeed = maphash.MakeSeed()

// target returns what is to be compared with the pair's other requests. With
// credentials there is nothing, since those are not kept and may differ.
func (r *Request) target(proposed pdu.Limits) string {
	if r.Credentials != NoCredentials {
		return ""
	}
	// A digest keeps an idle flow small.
	digest := maphash.Comparable(digestSeed, struct {
		Request
		pdu.Limits
	}{*r, proposed})
	return string(binary.BigEndian.AppendUint64(nil, digest))
}
