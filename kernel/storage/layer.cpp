#include "storage/layer.hpp"

namespace closures {
namespace {

constexpr size_t kBucketWords = 8 << 10;
constexpr size_t kMostBucketBits = 12;
// For each chain, on average; with fewer, the reads from disk would be too short.
constexpr size_t kBlocksBeforeSpilling = 4;
// A write cannot be cut short, so it is kept to a fraction of a second.
constexpr size_t kWordsOfASpill = size_t{16} << 20;

}  // namespace

size_t Layer::bucket_bits_for(const Memory& memory, size_t words, size_t workers) {
    // A bucket is much larger than the half-filled blocks that end its chains.
    const size_t bucket_words =
        std::max(std::min(kBucketWords, memory.limit() / 64), 8 * workers * memory.block_words());
    const size_t most_buckets = memory.reserve_blocks() / (kBlocksBeforeSpilling * workers);
    size_t bits = 0;
    while (bits < kMostBucketBits && words >> bits > bucket_words &&
           size_t{2} << bits <= most_buckets)
        ++bits;
    return bits;
}

Layer::Layer(Memory& memory, size_t key_words, size_t sum_bits, size_t most_records, size_t workers,
             size_t fewest_buckets, size_t coefficients, size_t doubted_bits)
    : memory_(&memory),
      key_words_(key_words),
      sum_bits_(sum_bits),
      coefficients_(coefficients),
      value_words_(coefficients *
                   std::max<size_t>(words_for(sum_bits - std::min(sum_bits, doubted_bits)), 1)),
      block_records_(memory.block_words() / stride()),
      telling_bits_(key_words, ~Word{0}),
      spills_(workers) {
    if (!block_records_) throw std::logic_error("internal error: a state outgrew its block");
    bucket_bits_ = bucket_bits_for(memory, most_records * stride(), workers);
    while (buckets() < fewest_buckets) ++bucket_bits_;
    chains_.resize(workers << bucket_bits_);
    blocks_.resize(chains_.size());
    extents_.resize(chains_.size());
    if (memory.disk()) file_ = std::make_unique<SpillFile>(*memory.disk());
}

void Layer::extend(Chain& chain) {
    const size_t c = &chain - chains_.data(), worker = c >> bucket_bits_;
    size_t& taken = spills_[worker].blocks_taken_since;
    Word* block = memory_->take(worker, file_ && taken >= kBlocksBeforeSpilling * buckets());
    if (!block) {
        spill(worker);
        taken = 0;
        block = memory_->take(worker, false);
    }
    ++taken;
    blocks_[c].push_back(block);
    chain = {block, block + block_records_ * stride()};
}

void Layer::list_blocks(size_t c, std::vector<ConstBits>& parts) const {
    for (const Word* block : blocks_[c])
        parts.emplace_back(
            block, block == blocks_[c].back() ? chains_[c].at - block : block_records_ * stride());
}

size_t Layer::words_in_memory(size_t c) const {
    return blocks_[c].size() * block_records_ * stride() - (chains_[c].end - chains_[c].at);
}

void Layer::spill(size_t worker) {
    std::vector<size_t> chains;
    std::vector<SpillFile::Parts> lists;
    size_t& bucket = spills_[worker].next_bucket;
    for (size_t seen = 0, words = 0; seen < buckets() && words < kWordsOfASpill; ++seen) {
        const size_t c = worker << bucket_bits_ | bucket++ % buckets();
        if (blocks_[c].empty()) continue;
        chains.push_back(c), list_blocks(c, lists.emplace_back());
        words += words_in_memory(c);
    }
    const std::vector<Extent> written = file_->append(lists);
    for (size_t i = 0; i < chains.size(); ++i)
        extents_[chains[i]].push_back(written[i]), free_blocks(chains[i], worker);
}

size_t Layer::records_in(size_t c) const {
    size_t words = words_in_memory(c);
    for (const Extent& extent : extents_[c]) words += extent.words;
    return words / stride();
}

size_t Layer::records() const {
    size_t records = 0;
    for (size_t c = 0; c < chains_.size(); ++c) records += records_in(c);
    return records;
}

size_t Layer::records_in_bucket(size_t bucket) const {
    size_t records = 0;
    for (size_t c = bucket; c < chains_.size(); c += buckets()) records += records_in(c);
    return records;
}

bool Layer::is_empty(size_t bucket) const {
    for (size_t c = bucket; c < chains_.size(); c += buckets())
        if (!blocks_[c].empty() || !extents_[c].empty()) return false;
    return true;
}

const std::vector<ConstBits>& Layer::parts(size_t bucket, BucketReader& reader) const {
    reader.parts.clear();
    size_t words = 0;
    for (size_t c = bucket; c < chains_.size(); c += buckets()) {
        list_blocks(c, reader.parts);
        for (const Extent& extent : extents_[c]) words += extent.words;
    }
    if (!words) return reader.parts;
    memory_->grow(reader.loaded, words);
    Word* at = reader.loaded.data();
    for (size_t c = bucket; c < chains_.size(); c += buckets())
        for (const Extent& extent : extents_[c]) file_->read(extent, at), at += extent.words;
    reader.parts.emplace_back(reader.loaded.data(), words);
    return reader.parts;
}

void Layer::add(ConstBits records, size_t value_words, size_t worker) {
    const Writer writer(*this, worker);
    const size_t given = key_words_ + value_words, words = value_words_;
    if (value_words > words)
        for (size_t at = 0; at < records.size(); at += given)
            if (!closures::is_empty(records.subspan(at + stride(), value_words - words)))
                overflow();
    with_words<5>(key_words_, [&](auto fixed) {
        const size_t key_words = fixed() ? fixed() : key_words_;
        for (size_t at = 0; at < records.size(); at += given) {
            Word* value = writer.append(&records[at], key_words, key_words + words);
            for (size_t w = 0; w < words; ++w)
                value[w] = w < value_words ? records[at + key_words + w] : 0;
        }
    });
}

void Layer::copy(size_t bucket, char* to) const {
    std::vector<ConstBits> parts;
    std::vector<Word> loaded;
    auto write = [&](ConstBits words) {
        to = std::copy_n(reinterpret_cast<const char*>(words.data()), words.size_bytes(), to);
    };
    for (size_t c = bucket; c < chains_.size(); c += buckets()) {
        list_blocks(c, parts);
        for (const Extent& extent : extents_[c])
            loaded.resize(extent.words), file_->read(extent, loaded.data()), write(loaded);
    }
    for (ConstBits part : parts) write(part);
}

std::vector<Word> Layer::sample(size_t count) const {
    std::vector<size_t> ends;
    for (size_t c = 0, end = 0; c < chains_.size(); ++c) ends.push_back(end += words_in_memory(c));
    const size_t records = ends.back() / stride(), block_words = block_records_ * stride();
    std::vector<Word> keys;
    for (size_t i = 0; records && i < count; ++i) {
        size_t at = mix(i) % records * stride();
        const size_t c = std::upper_bound(ends.begin(), ends.end(), at) - ends.begin();
        at -= c ? ends[c - 1] : 0;
        const Word* key = blocks_[c][at / block_words] + at % block_words;
        keys.insert(keys.end(), key, key + key_words_);
    }
    return keys;
}

void Layer::free_blocks(size_t c, size_t worker) {
    memory_->give_back(worker, blocks_[c]);
    blocks_[c] = {}, chains_[c] = {};
}

void Layer::release(size_t bucket, size_t worker) {
    for (size_t c = bucket; c < chains_.size(); c += buckets()) {
        free_blocks(c, worker);
        extents_[c] = {};
    }
}

}  // namespace closures
