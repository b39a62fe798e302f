package reassembly

import (
	"encoding/hex"
	"fmt"
	"strings"
)

// The decoder's tests spell frames in hex, so that they share no code with it.
const (
	hexMACs    = "020000000002 020000000001"
	hexData    = "0300000702f080"
	hexTCP     = "c000 0066 00000064 000000c8 5018 ffff 0000 0000"
	hexSegment = hexTCP + hexData
	hexHosts6  = "20010db8000000000000000000000001 20010db8000000000000000000000002"
	hexCLNP    = "81 11 01 20 1c 0014 0000 03490002 03490001 aabbcc"
)

func unhex(text string) []byte {
	octets, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		panic(err)
	}
	return octets
}

func hexFragment4(protocol, id, field int, payload string) string {
	return fmt.Sprintf("4500 %04x %04x %04x 40%02x 0000 c0000201 c0000202", 20+len(unhex(payload)), id, field, protocol) + payload
}

func hexIPv4(protocol int, payload string) string { return hexFragment4(protocol, 1, 0x4000, payload) }

func hexIPv6(next int, payload string) string {
	return fmt.Sprintf("60000000 %04x %02x40", len(unhex(payload)), next) + hexHosts6 + payload
}

func hexUDP(port int, payload string) string {
	return hexIPv4(17, fmt.Sprintf("c001 %04x %04x 0000", port, 8+len(unhex(payload)))+payload)
}

func hexFrame(link LinkType, text string) *Frame {
	data := unhex(text)
	return &Frame{Number: 9, Time: 5, Tap: 2, ClockStep: 3, Link: link, Data: data, Length: len(data)}
}

type linkCase struct {
	link LinkType
	hex  string
}

var (
	hexIP    = hexIPv4(6, hexSegment)
	hexIP6   = hexIPv6(6, hexSegment)
	hexEther = hexMACs + "0800" + hexIP
	hexSNAP  = "aaaa03 000000 0800" + hexIP
	hexWiFi  = "8801 0000 0a0000000001 020000000001 020000000002 0000 0000" + hexSNAP
)

// tcpCases all carry hexSegment.
var tcpCases = map[string]linkCase{
	"Ethernet":                     {1, hexEther},
	"PRP trailer and FCS":          {1, hexEther + "0001 a034 88fb deadbeef"},
	"three VLANs":                  {1, hexMACs + "88a8 0001 9100 0002 8100 0003 0800" + hexIP},
	"SNAP":                         {1, hexMACs + "0037 aaaa03 000000 0800" + hexIP + "0000"},
	"jumbo LLC":                    {1, hexMACs + "8870 aaaa03 000000 86dd" + hexIP6},
	"HSR":                          {1, hexMACs + "8100 0001 892f 0035 0001 0800" + hexIP},
	"backbone bridge":              {1, hexMACs + "88e7 00000105" + hexEther},
	"MPLS":                         {1, hexMACs + "8847 00010040 00020140" + hexIP6},
	"MPLS with a trailer":          {1, hexMACs + "8847 00020140" + hexIP + "deadbeef"},
	"pseudowire":                   {1, hexMACs + "8847 00020140 00000001" + hexEther},
	"pseudowire to MAC 00:":        {1, hexMACs + "8847 00020140 001b1b000001 020000000001 0800" + hexIP},
	"pseudowire to MAC 45:":        {1, hexMACs + "8847 00020140 451b1b000001 020000000001 0800" + hexIP},
	"PPPoE":                        {1, hexMACs + "8864 1100 0001 0031 0021" + hexIP},
	"cooked":                       {113, "0000 0001 0006 0200000000010000 0800" + hexIP},
	"cooked with a tag":            {113, "0000 0001 0006 0200000000010000 8100 0005 0800" + hexIP},
	"cooked v2":                    {276, "86dd 0000 00000002 0001 00 06 0200000000010000" + hexIP6},
	"loopback":                     {0, "02000000" + hexIP},
	"loopback, big-endian":         {108, "00000018" + hexIP6},
	"raw":                          {101, hexIP},
	"raw IPv6":                     {229, hexIP6},
	"PPP":                          {9, "ff03 0021" + hexIP},
	"PPP, compressed":              {9, "57" + hexIP6},
	"PPP, bridged":                 {50, "ff03 0031 0001" + hexEther},
	"PPP with direction":           {204, "01 ff03 0021" + hexIP},
	"PPPoE alone":                  {51, "1100 0001 0031 0021" + hexIP},
	"Cisco HDLC":                   {104, "0f00 0800" + hexIP},
	"Cisco HDLC called PPP":        {50, "8f00 0800" + hexIP},
	"Frame Relay":                  {107, "1841 03cc" + hexIP},
	"Frame Relay, Cisco":           {107, "1841 0800" + hexIP},
	"Frame Relay, bridged":         {107, "184001 03 00 80 0080c2 0007" + hexEther},
	"ATM, bridged":                 {100, "aaaa03 0080c2 0007 0000" + hexEther},
	"FDDI":                         {10, "50" + hexMACs + "aaaa03 000000 0800" + hexIP},
	"Token Ring with a route":      {6, "1040 020000000002 820000000001 0430 0011 aaaa03 000000 0800" + hexIP},
	"NFLOG":                        {239, "02000000 0500 0a00 00000000 3300 0900" + hexIP + "00"},
	"NFLOG, big-endian":            {239, "02000000 0008 0001 08000000 0033 0009" + hexIP},
	"netANALYZER":                  {240, "00040000" + hexEther + "deadbeef"},
	"mPacket":                      {274, "55555555555555d5" + hexEther + "deadbeef"},
	"PPI":                          {192, "0000 0800 01000000" + hexEther},
	"PKTAP":                        {258, "10000000 01000000 0c000000 00000000" + hexIP},
	"IP in IP":                     {101, hexIPv4(41, hexIPv6(4, hexIP))},
	"GRE with all fields":          {101, hexIPv4(47, "b000 0800 00000000 00000007 00000001"+hexIP)},
	"GRE, bridged":                 {101, hexIPv6(47, "0000 6558"+hexEther)},
	"PPTP":                         {101, hexIPv4(47, "3081 880b 00310001 00000001 00000001 21"+hexIP)},
	"ERSPAN I":                     {101, hexIPv4(47, "0000 88be"+hexEther)},
	"ERSPAN II":                    {101, hexIPv4(47, "1000 88be 00000001 10000001 00000000"+hexEther)},
	"ERSPAN III with a subheader":  {101, hexIPv4(47, "1000 22eb 00000001 20000001 00000000 00000001 0000000000000000"+hexEther)},
	"ERSPAN III of an IP packet":   {101, hexIPv4(47, "0000 22eb 20000001 00000000 00000800"+hexIP)},
	"VXLAN":                        {101, hexUDP(4789, "08000000 00000100"+hexEther)},
	"Geneve with an option":        {101, hexUDP(6081, "0100 6558 00000100 01020300"+hexEther)},
	"TZSP with tags":               {101, hexUDP(37008, "0100 0001 00 2902 0101 01"+hexEther)},
	"GTP with an extension":        {101, hexUDP(2152, "34ff 0037 00000001 00000085 01000900"+hexIP)},
	"EtherIP":                      {101, hexIPv4(97, "3000"+hexEther)},
	"E-tag":                        {1, hexMACs + "893f 0000 0001 0000 8100 0005 0800" + hexIP},
	"VN-Tag":                       {1, hexMACs + "8926 00000001 0800" + hexIP},
	"TrustSec":                     {1, hexMACs + "8909 0101 0001 0005 0800" + hexIP},
	"Arista, 64 bits":              {1, hexMACs + "d28b 0001 0010 0102030405060708 0800" + hexIP},
	"Arista, 48 bits":              {1, hexMACs + "d28b 0001 0020 010203040506 0800" + hexIP},
	"MACsec":                       {1, hexMACs + "88e5 0000 00000001 0800" + hexIP + strings.Repeat("ee", 16)},
	"MACsec with a channel":        {1, hexMACs + "88e5 2000 00000001 0200000000010001 0800" + hexIP + strings.Repeat("ee", 16)},
	"TRILL with an option":         {1, hexMACs + "22f3 007f 0001 0002 00000000" + hexEther},
	"FabricPath":                   {1, hexMACs + "8903 0060" + hexEther},
	"ISL":                          {1, "01000c000000 020000000009 004d aaaa03 00000c 000a 0000 0000" + hexEther + "deadbeef"},
	"NSH":                          {1, hexMACs + "894f 0fc2 0203 000001ff" + hexEther},
	"Broadcom tag":                 {281, hexMACs + "00002001 0800" + hexIP},
	"Marvell EDSA":                 {285, hexMACs + "dada 0000 c0000000 0800" + hexIP},
	"pktmon, mobile":               {1, hexIP},
	"pktmon, Wi-Fi":                {1, hexWiFi},
	"802.11":                       {105, hexWiFi},
	"802.11, decrypted":            {105, strings.Replace(hexWiFi, "8801", "8841", 1)},
	"802.11, padded":               {105, strings.Replace(hexWiFi, "aaaa03", "0000 aaaa03", 1)},
	"802.11 between bridges":       {105, "0803 0000 0a0000000001 0a0000000002 020000000002 0000 020000000001" + hexSNAP},
	"802.11, aggregate":            {105, "8802 0000 020000000002 0a0000000001 0a0000000001 0000 8000" + hexMACs + "0037" + hexSNAP},
	"radiotap":                     {127, "0000 1100 03000000 0102030405060740 10" + hexWiFi + "deadbeef"},
	"AVS":                          {163, "80211001 00000040" + strings.Repeat("00", 56) + hexWiFi},
	"Prism":                        {119, "44000000 90000000" + strings.Repeat("00", 136) + hexWiFi},
	"enc":                          {109, "02000000 01000000 00000000" + hexIP},
	"pflog":                        {117, "3d02" + strings.Repeat("00", 62) + hexIP},
	"Junos":                        {178, "4d474301" + hexEther},
	"Junos with extensions":        {178, "4d474381 0003 030101" + hexEther},
	"Junos without the link":       {178, "4d474303 02000000" + hexIP},
	"Junos PPP":                    {179, "4d474300 ff03 0021" + hexIP},
	"ERF":                          {197, "0000000000000000 8204 0057 0000 003d 0400000000000000 0000" + hexEther},
	"exported IP":                  {252, "000c 0004 69700000 0000 0000" + hexIP},
	"SLIP":                         {8, strings.Repeat("00", 16) + hexIP},
	"SunATM":                       {123, "02000020" + hexSNAP},
	"IP on ATM":                    {106, hexSNAP},
	"Symantec":                     {99, "000000000000 0800" + strings.Repeat("00", 36) + hexIP},
	"DOCSIS":                       {143, "0102 003f 0000 0000" + hexEther},
	"InfiniBand":                   {242, strings.Repeat("00", 40) + "0800 0000" + hexIP},
	"FireWire":                     {138, strings.Repeat("00", 16) + "0800" + hexIP},
	"SITA, Ethernet":               {196, "001f000002" + hexEther},
	"multilink PPP":                {9, "ff03 003d c0000001 0021" + hexIP},
	"L2TP":                         {101, hexUDP(1701, "0002 0001 0001 ff03 0021"+hexIP)},
	"L2TP with all fields":         {101, hexUDP(1701, "4a02 0043 0001 0001 0000 0000 0002 eeee ff03 0021"+hexIP)},
	"L2TP to the client":           {101, strings.Replace(hexUDP(1701, "0002 0001 0001 ff03 0021"+hexIP), "c001 06a5", "06a5 c001", 1)},
	"L2TPv3":                       {101, hexIPv4(115, "00000007"+hexEther)},
	"L2TPv3 on UDP, with a cookie": {101, hexUDP(1701, "0003 0000 00000007 1122334455667788 40000001"+hexEther)},
	"L2TPv3, HDLC":                 {101, hexIPv4(115, "00000007 11223344 0f000800"+hexIP)},
	"VXLAN-GPE":                    {101, hexUDP(4790, "0c000001 00000100"+hexIP)},
	"CAPWAP":                       {101, hexUDP(5247, "00100200 00000000"+hexEther)},
	"CAPWAP, 802.11":               {101, hexUDP(5247, "00100300 00000000"+hexWiFi)},
	"CAPWAP from Cisco":            {101, hexUDP(5247, "00100300 00000000"+strings.Replace(hexWiFi, "8801", "0188", 1))},
	"LISP":                         {101, hexUDP(4341, "08000000 00000100"+hexIP)},
	"Teredo":                       {101, hexUDP(3544, hexIP6)},
	"EoIP":                         {101, hexIPv4(47, "2001 6400 003d 0100"+hexEther)},
	"WCCP":                         {101, hexIPv4(47, "0000 883e 00000000"+hexIP)},
	"bad IPv4 option":              {101, "4600 0033 0001 0000 4006 0000 c0000201 c0000202 44010000" + hexSegment},
	"bad TCP option":               {1, hexMACs + "0800" + hexIPv4(6, strings.Replace(hexTCP, "5018", "6018", 1)+"08ff0000"+hexData)},
	"AH":                           {101, hexIPv4(51, "0602 0000 00000001 00000001 00000000"+hexSegment)},
	"hop-by-hop header, trailer":   {1, hexMACs + "86dd" + hexIPv6(0, "3c00 010400000000 0600 010400000000"+hexSegment) + "deadbeef"},
	"atomic fragment":              {101, hexIPv6(44, "0600 0000 00000001"+hexSegment)},
	"zero IPv4 length":             {1, strings.Replace(hexEther, "4500 002f", "4500 0000", 1)},
	"zero IPv6 length":             {101, "60000000 0000 0640" + hexHosts6 + hexSegment},
	"zero IPv6 length, jumbo size": {101, "60000000 0000 0040" + hexHosts6 + "0600 c204 00000023" + hexSegment},
}

// clnpCases all carry hexCLNP.
var clnpCases = map[string]linkCase{
	"LLC with padding":   {1, hexMACs + "0017 fefe03" + hexCLNP + "000000"},
	"LLC on a VLAN":      {1, hexMACs + "8100 0005 0017 fefe03" + hexCLNP},
	"cooked, padded":     {113, "0000 0001 0006 0200000000010000 0004 fefe03" + hexCLNP + "000000"},
	"cooked with a tag":  {113, "0000 0001 0006 0200000000010000 8100 0005 0004 fefe03" + hexCLNP},
	"PPP":                {9, "ff03 0023" + hexCLNP},
	"Cisco HDLC":         {104, "0f00 fefe" + hexCLNP},
	"Cisco HDLC, padded": {104, "0f00 fefe 81" + hexCLNP},
	"Frame Relay":        {107, "1841 03" + hexCLNP},
	"GRE":                {101, hexIPv4(47, "0000 00fe"+hexCLNP)},
	"IP":                 {101, hexIPv4(80, hexCLNP)},
	"IP, RFC 1070":       {101, hexIPv4(80, "01000000"+hexCLNP)},
}
