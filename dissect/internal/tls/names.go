package tls

// Version is a version of the protocol, as it is sent.
type Version uint16

// TLS12 is the oldest version that today's systems accept.
const TLS12 Version = 0x0303

var versionNames = map[Version]string{0x0300: "SSL 3.0", 0x0301: "TLS 1.0", 0x0302: "TLS 1.1", TLS12: "TLS 1.2"}

// Name returns "" for an unknown version.
func (v Version) Name() string { return versionNames[v] }

// Alert is the description of an alert (RFC 8446 §6).
type Alert uint8

// The alerts that have advice of their own.
const (
	HandshakeFailure       Alert = 40
	BadCertificate         Alert = 42
	UnsupportedCertificate Alert = 43
	CertificateRevoked     Alert = 44
	CertificateExpired     Alert = 45
	CertificateUnknown     Alert = 46
	UnknownCA              Alert = 48
	ProtocolVersion        Alert = 70
	InsufficientSecurity   Alert = 71
	InternalError          Alert = 80
	CertificateRequired    Alert = 116
)

var alertNames = map[Alert]string{
	0: "close notify", 10: "unexpected message", 20: "bad record MAC", 22: "record overflow",
	HandshakeFailure: "handshake failure", BadCertificate: "bad certificate", UnsupportedCertificate: "unsupported certificate",
	CertificateRevoked: "certificate revoked", CertificateExpired: "certificate expired", CertificateUnknown: "certificate unknown",
	47: "illegal parameter", UnknownCA: "unknown certificate authority", 49: "access denied", 50: "decode error", 51: "decrypt error",
	ProtocolVersion: "protocol version", InsufficientSecurity: "insufficient security", InternalError: "internal error",
	86: "inappropriate fallback", 90: "user cancelled", 109: "missing extension", 110: "unsupported extension",
	112: "unrecognized name", CertificateRequired: "certificate required", 120: "no application protocol",
}

// Name returns "" for an unknown alert.
func (a Alert) Name() string { return alertNames[a] }
