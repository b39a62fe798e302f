package s7plus

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/tls"
)

// Facts is what an S7comm-plus connection tells the diagnosis.
type Facts struct {
	// Reads and Writes count the requests for the program's variables that were carried out.
	Reads, Writes uint64
	// Setup is the latest of InitSsl and the CreateObject that opens the session.
	Setup proto.Setup
	// AsksForTLS is set if that is InitSsl, and SetupReason says why it was refused.
	AsksForTLS  bool
	SetupReason string

	// InTLS is set once the session has gone over to TLS.
	InTLS bool
	TLS   tls.Handshake
	// Lost is set if the capture lacks part of the connection.
	Lost bool
}

// Layer implements proto.Facts.
func (*Facts) Layer() string { return "S7comm-plus" }
