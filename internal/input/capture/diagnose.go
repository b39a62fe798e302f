package capture

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"github.com/tpktdump/tpktdump/internal/input/hextext"
)

// Commands that turn FILE into something we read.
const (
	editcap    = "editcap -F pcapng FILE out.pcapng"
	etl2pcapng = "etl2pcapng FILE out.pcapng (from netsh trace) or pktmon etl2pcap FILE (from pktmon)"
)

// foreignFormat is a format that is recognised but not read.
type foreignFormat struct {
	offset  int
	magic   string
	suffix  string // tells a format that has no magic number
	name    string
	command string
}

var foreignFormats = []foreignFormat{
	{magic: "GMBU", name: "a Microsoft Network Monitor (NetMon) capture", command: editcap},
	{magic: "RTSS", name: "a Microsoft Network Monitor (NetMon) capture", command: editcap},
	{magic: "TRSNIFF data", name: "a Sniffer capture", command: editcap},
	{magic: "XCP\x00", name: "a Sniffer (NetXRay) capture", command: editcap},
	{magic: "\x7fver", name: "an OmniPeek capture", command: editcap},
	{magic: "ObserverPktBuf", name: "a Viavi Observer capture", command: editcap},
	{magic: "iptrace ", name: "an AIX iptrace capture", command: editcap},
	{magic: "TR\x00d\x00", name: "an HP-UX nettl capture", command: editcap},
	{magic: "\x05VNF", name: "a Visual Networks capture", command: editcap},
	{magic: "LOGG", name: "a Vector BLF log", command: editcap},
	{magic: "PK\x03\x04", name: "a zip archive", command: "unzip FILE"},
	{magic: "7z\xbc\xaf\x27\x1c", name: "a 7-Zip archive", command: "7z x FILE"},
	{magic: "Rar!\x1a\x07", name: "a RAR archive", command: "unrar x FILE"},
	{magic: "MSCF", name: "a Windows cabinet", command: "cabextract FILE"},
	{magic: "\x1f\x9d", name: "packed by compress", command: "gzip -dc FILE > out.pcap"},
	{magic: "LZIP", name: "packed by lzip", command: "lzip -dc FILE > out.pcap"},
	{magic: "\x5d\x00\x00", name: "packed by lzma", command: "xz -dc FILE > out.pcap"},
	{offset: 257, magic: "ustar", name: "a tar archive", command: "tar -xf FILE"},
	// The first event's header, from 32-bit and from 64-bit Windows.
	{offset: 74, magic: "\x01\xc0", name: "a Windows event trace (ETL)", command: etl2pcapng},
	{offset: 74, magic: "\x02\xc0", name: "a Windows event trace (ETL)", command: etl2pcapng},
	{suffix: ".etl", name: "by its name a Windows event trace (ETL)", command: etl2pcapng},
	{suffix: ".erf", name: "by its name an Endace ERF capture", command: editcap},
}

func (f *foreignFormat) matches(head []byte, path string) bool {
	if f.suffix != "" {
		return strings.EqualFold(filepath.Ext(path), f.suffix)
	}
	return len(head) > f.offset && bytes.HasPrefix(head[f.offset:], []byte(f.magic))
}

const (
	textModeCure   = "copy it again in binary mode"
	powerShellCure = "that cannot be undone: capture again with -w FILE, or redirect in cmd.exe"
)

// diagnose says what a file is, given that its first octets are not those of a capture we read.
func diagnose(head []byte, path string) error {
	head = head[:min(len(head), smallBuffer)]
	for _, format := range foreignFormats {
		if format.matches(head, path) {
			command := strings.ReplaceAll(format.command, "FILE", shellWord(path))
			return fmt.Errorf("is %s, which is not read directly; first run: %s", format.name, command)
		}
	}
	text, utf16 := hextext.Decode(head)
	switch {
	case len(head) < magicLength && !utf8.Valid(head):
		return inHeader("capture's", errCutShort)
	case isText(text) && utf16:
		return errors.New("is UTF-16 text, not a capture; " + textAdvice)
	case isText(text):
		return errors.New("is text, not a capture; " + textAdvice)
	case utf16:
		return errors.New("was turned into UTF-16 text, as PowerShell's > does; " + powerShellCure)
	case hasAnyPrefix(head, mangledSections):
		return errors.New("is pcapng whose line ends were changed, as by FTP in text (ASCII) mode; " + textModeCure)
	case hasAnyPrefix(head, recodedMagics):
		return errors.New("was recoded as UTF-8 text by a shell or an editor; " + powerShellCure)
	}
	return fmt.Errorf("is not a pcap, pcapng or snoop capture: it starts with % x", head[:min(len(head), 8)])
}

const textAdvice = "if it holds hex, read it with --hex; tcpdump and tshark write a capture with -w, not with >"

// mangledSections is what becomes of pcapng's first octets, LF CR CR LF, when line ends are translated.
var mangledSections = []string{"\r\n\r\r\n", "\r\n\r\r\r\n", "\r\n\r\n\r\n", "\n\r\n", "\n\n", "\r\r\r"}

// recodedMagics is a byte-order mark, and pcap's first octets after a trip
// through UTF-8, Latin-1, or code page 437 or 850.
var recodedMagics = []string{"\ufeff", "\ufffd", "M<\ufffd", "ÔÃ²¡", "¡²Ã", "M<²¡", "╘├▓í", "È├▓í"}

func hasAnyPrefix(head []byte, prefixes []string) bool {
	for _, prefix := range prefixes {
		if bytes.HasPrefix(head, []byte(prefix)) {
			return true
		}
	}
	return false
}

// isText allows for colour codes, DOS's end-of-file mark and any code page.
func isText(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r < ' ' && !strings.ContainsRune("\t\n\v\f\r\x1a\x1b", r) })
}

// textModeHint looks at the octets around some damage. In a binary file, a CR
// before each of several LFs is no accident.
func textModeHint(octets []byte) string {
	const enough = 4
	if feeds := bytes.Count(octets, []byte("\n")); feeds >= enough && feeds == bytes.Count(octets, []byte("\r\n")) {
		return "; every LF in it follows a CR, so if it came by FTP in text (ASCII) mode, " + textModeCure
	}
	return ""
}

// shellWord returns a path as it can be typed in a command.
func shellWord(path string) string {
	switch {
	case path == stdinPath:
		return "FILE"
	case strings.ContainsAny(path, " \"'$&()*;<>?[]`|") && printable(path) == path:
		return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
	}
	return printable(path)
}
