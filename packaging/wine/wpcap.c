/*
 * A stand-in for Npcap, with one Ethernet interface that replays the pcap file
 * named by REPLAY. With -DINCOMPLETE it lacks most functions, as old copies lack some.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <winsock2.h>

#define EXPORT __declspec(dllexport)

struct address { struct address *next; struct sockaddr *address, *mask, *broadcast, *destination; };
struct device { struct device *next; char *name, *description; struct address *addresses; unsigned flags; };
struct header { struct timeval time; unsigned captured, length; };
struct instruction { unsigned short code; unsigned char yes, no; unsigned k; };
struct program { unsigned length; struct instruction *instructions; };
struct stats { unsigned received, dropped, dropped_by_interface; };
struct handle { FILE *file; struct header header; unsigned char frame[65536]; };

EXPORT int pcap_findalldevs(struct device **first, char *error)
{
	static struct sockaddr_in ip = { .sin_family = AF_INET, .sin_addr.S_un.S_un_b = { 192, 0, 2, 1 } };
	static struct address address = { .address = (struct sockaddr *)&ip };
	static struct device device = { .name = "\\Device\\NPF_Replay", .description = "Replay", .addresses = &address };

	*first = &device;
	return 0;
}

#ifndef INCOMPLETE
EXPORT void pcap_freealldevs(struct device *first) {}
EXPORT struct handle *pcap_create(const char *name, char *error) { return calloc(1, sizeof(struct handle)); }
EXPORT int pcap_set_snaplen(struct handle *handle, int octets) { return 0; }
EXPORT int pcap_set_promisc(struct handle *handle, int on) { return 0; }
EXPORT int pcap_set_buffer_size(struct handle *handle, int octets) { return 0; }
EXPORT int pcap_set_timeout(struct handle *handle, int milliseconds) { return 0; }
EXPORT int pcap_datalink(struct handle *handle) { return 1; }
EXPORT char *pcap_geterr(struct handle *handle) { return "Access is denied"; }
EXPORT void pcap_close(struct handle *handle) { free(handle); }

EXPORT int pcap_activate(struct handle *handle)
{
	const int file_header = 24;
	const char *path = getenv("REPLAY");

	handle->file = path ? fopen(path, "rb") : NULL;
	return handle->file ? fseek(handle->file, file_header, SEEK_SET) : -1;
}

/* It filters nothing, and only checks that the program ends in a return. */
EXPORT int pcap_setfilter(struct handle *handle, struct program *program)
{
	const int return_k = 0x06;

	return program->instructions[program->length - 1].code == return_k ? 0 : -1;
}

EXPORT int pcap_next_ex(struct handle *handle, struct header **header, unsigned char **frame)
{
	if (fread(&handle->header, sizeof handle->header, 1, handle->file) != 1) {
		Sleep(20);
		return 0;
	}
	*header = &handle->header;
	*frame = handle->frame;
	return fread(handle->frame, handle->header.captured, 1, handle->file);
}

EXPORT int pcap_stats(struct handle *handle, struct stats *stats)
{
	memset(stats, 0, sizeof *stats);
	return 0;
}
#endif
