/*
 * ISA-L's side of `bench/run erasure`, and the source of ReedSolomonTest's vectors.
 * Build: cc -O2 isal.c -lisal -o isal
 *
 *   isal parity K M LENGTH   reads K fragments from standard input, and writes their M of parity
 *   isal speed K M LENGTH    prints the MB of data encoded, and decoded, in a second of CPU time
 */
#include <isa-l/erasure_code.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { MAX_K = 16, MAX_M = 4, MAX_LENGTH = 1 << 24, ROUNDS = 5 };
static const double ROUND_SECONDS = 0.05;

static int k, m, length;
static unsigned char *fragments[MAX_K + MAX_M], *rebuilt[MAX_M];

static void multiply(unsigned char *matrix, int rows, unsigned char **in, unsigned char **out) {
  unsigned char tables[32 * MAX_K * MAX_M];
  ec_init_tables(k, rows, matrix, tables);
  ec_encode_data(length, k, rows, tables, in, out);
}

static void encode(void) {
  unsigned char generator[(MAX_K + MAX_M) * MAX_K];
  gf_gen_cauchy1_matrix(generator, k + m, k);
  multiply(generator + k * k, m, fragments, fragments + k);
}

/* Rebuilds the data among the first m fragments from the last k. */
static void decode(void) {
  unsigned char generator[(MAX_K + MAX_M) * MAX_K], inverse[MAX_K * MAX_K];
  gf_gen_cauchy1_matrix(generator, k + m, k);
  if (gf_invert_matrix(generator + m * k, inverse, k) != 0) abort();
  multiply(inverse, m < k ? m : k, fragments + m, rebuilt);
}

static double cpu_seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return now.tv_sec + now.tv_nsec / 1e9;
}

static int compare(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double median_rate(void (*operation)(void)) {
  double rates[ROUNDS];
  int batch = 1 + (1 << 20) / (k * length); /* Reading the clock is a system call. */
  for (int round = 0; round < ROUNDS; round++) {
    double start = cpu_seconds(), seconds, bytes = 0;
    do {
      for (int i = 0; i < batch; i++) operation();
      bytes += (double)batch * k * length;
    } while ((seconds = cpu_seconds() - start) < ROUND_SECONDS);
    rates[round] = bytes / seconds / 1e6;
  }
  qsort(rates, ROUNDS, sizeof rates[0], compare);
  return rates[ROUNDS / 2];
}

static unsigned char *random_fragment(void) {
  unsigned char *fragment = aligned_alloc(64, (length + 63) / 64 * 64);
  if (!fragment) abort();
  for (int i = 0; i < length; i++) fragment[i] = rand();
  return fragment;
}

static int usage(void) {
  fputs("usage: isal parity|speed K M LENGTH, up to 16, 4 and 16777216\n", stderr);
  return 2;
}

int main(int argc, char **argv) {
  if (argc != 5) return usage();
  k = atoi(argv[2]);
  m = atoi(argv[3]);
  length = atoi(argv[4]);
  if (k < 1 || k > MAX_K || m < 1 || m > MAX_M || length < 1 || length > MAX_LENGTH) return usage();
  for (int i = 0; i < k + m; i++) fragments[i] = random_fragment();
  for (int i = 0; i < m; i++) rebuilt[i] = random_fragment();

  if (strcmp(argv[1], "speed") == 0) {
    printf("%.0f ", median_rate(encode));
    printf("%.0f\n", median_rate(decode));
    return memcmp(rebuilt[0], fragments[0], length) != 0;
  }
  if (strcmp(argv[1], "parity") != 0) return usage();
  for (int i = 0; i < k; i++) {
    if (fread(fragments[i], length, 1, stdin) != 1) {
      fputs("isal: the input is shorter than K fragments\n", stderr);
      return 1;
    }
  }
  encode();
  for (int i = k; i < k + m; i++) fwrite(fragments[i], length, 1, stdout);
  return fflush(stdout) != 0;
}
