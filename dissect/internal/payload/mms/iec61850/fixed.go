package iec61850

import (
	"bytes"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/ber"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/data"
	"github.com/tpktdump/tpktdump/internal/names/mmstype"
)

// Short names, to keep the tables readable.
type part = mmstype.Type

func boolean(name string) part   { return part{Name: name, Kind: mmstype.Boolean} }
func bits(name string) part      { return part{Name: name, Kind: mmstype.BitString} }
func number(name string) part    { return part{Name: name, Kind: mmstype.Integer} }
func octets(name string) part    { return part{Name: name, Kind: mmstype.OctetString} }
func text(name string) part      { return part{Name: name, Kind: mmstype.VisibleString} }
func stamp(name string) part     { return part{Name: name, Kind: mmstype.UTCTime} }
func entryTime(name string) part { return part{Name: name, Kind: mmstype.BinaryTime} }

func structure(name string, parts ...part) part {
	return part{Name: name, Kind: mmstype.Structure, Parts: parts}
}

// withOptional returns a structure for each choice among the parts that are named as optional.
func withOptional(parts []part, optional ...string) []part {
	if len(optional) == 0 {
		return []part{structure("", parts...)}
	}
	without := slices.DeleteFunc(slices.Clone(parts), func(p part) bool { return p.Name == optional[0] })
	return append(withOptional(without, optional[1:]...), withOptional(parts, optional[1:]...)...)
}

// The structures of controls (IEC 61850-8-1 §20).
var (
	originParts   = []part{number("orCat"), octets("orIdent")}
	origins       = withOptional(originParts)
	commands      = listCommands()
	lastApplError = structure("",
		text("CntrlObj"), number("Error"), structure("Origin", originParts...), number("ctlNum"), number("AddCause"))
	lastApplErrors = []part{lastApplError}
)

// listCommands lists the forms of Oper, SBOw and Cancel, the last of which has no Check.
func listCommands() []part {
	float := part{Name: "f", Kind: mmstype.Float}
	controlValues := []part{
		structure("ctlVal", float),
		structure("ctlVal", number("i")),
		structure("ctlVal", number("i"), float),
		{Name: "ctlVal"},
	}
	var forms []part
	for _, value := range controlValues {
		parts := []part{value, stamp("operTm"), structure("origin", originParts...), number("ctlNum"), stamp("T"), boolean("Test"), bits("Check")}
		forms = append(forms, withOptional(parts, "operTm", "Check")...)
	}
	return forms
}

// The control blocks (IEC 61850-8-1 §16 to §18).
var (
	unbufferedBlocks = withOptional([]part{
		text("RptID"), boolean("RptEna"), boolean("Resv"), text("DatSet"), number("ConfRev"), bits("OptFlds"),
		number("BufTm"), number("SqNum"), bits("TrgOps"), number("IntgPd"), boolean("GI"), octets("Owner"),
	}, "Owner")

	bufferedBlocks = withOptional([]part{
		text("RptID"), boolean("RptEna"), text("DatSet"), number("ConfRev"), bits("OptFlds"), number("BufTm"),
		number("SqNum"), bits("TrgOps"), number("IntgPd"), boolean("GI"), boolean("PurgeBuf"), octets("EntryID"),
		entryTime("TimeofEntry"), number("ResvTms"), octets("Owner"),
	}, "ResvTms", "Owner")

	logBlocks = withOptional([]part{
		boolean("LogEna"), text("LogRef"), text("DatSet"), entryTime("OldEntrTm"), entryTime("NewEntrTm"),
		octets("OldEnt"), octets("NewEnt"), bits("TrgOps"), number("IntgPd"),
	})

	// The first edition's block ends at its address.
	gooseParts = []part{
		boolean("GoEna"), text("GoID"), text("DatSet"), number("ConfRev"), boolean("NdsCom"),
		structure("DstAddress", octets("Addr"), number("PRIORITY"), number("VID"), number("APPID")),
	}
	gooseBlocks = append(
		withOptional(slices.Concat(gooseParts, []part{number("MinTime"), number("MaxTime"), boolean("FixedOffs")}), "FixedOffs"),
		structure("", gooseParts...))

	settingGroupBlocks = withOptional([]part{
		number("NumOfSG"), number("ActSG"), number("EditSG"), boolean("CnfEdit"), stamp("LActTm"), number("ResvTms"),
	}, "ResvTms")
)

// FixedType returns the type that a standard gives to a structure of that name, if the value fits it.
func FixedType(name []byte, value ber.Element) *mmstype.Type {
	if data.KindOf(value) != mmstype.Structure {
		return nil
	}
	forms := formsOf(name)
	for i := range forms {
		if data.Fits(&forms[i], value) {
			return &forms[i]
		}
	}
	return nil
}

func formsOf(name []byte) []part {
	switch string(LastComponent(name)) {
	case "Oper", "SBOw", "Cancel":
		return commands
	case "origin":
		return origins
	case LastApplErrorName:
		return lastApplErrors
	case "SGCB":
		return settingGroupBlocks
	case NextTransferSetName, "Transfer_Set_Name":
		return scopedNames
	case "TASE2_Version":
		return versions
	}
	if bytes.IndexByte(name, '$') < 0 {
		return transferSets // which may have any name
	}

	item := ParseItem(name)
	if len(item.Object) == 0 || len(item.Attribute) > 0 {
		return nil
	}
	switch string(item.constraint) {
	case "RP":
		return unbufferedBlocks
	case "BR":
		return bufferedBlocks
	case "LG":
		return logBlocks
	case "GO":
		return gooseBlocks
	}
	return nil
}
